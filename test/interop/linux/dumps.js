// Dumps of guests, made once and cached. In each, the task `spinner` of tenant.c is running on CPU 1.
import fs from "node:fs";
import path from "node:path";
import { cachedFolder, run } from "./cache.js";
import { bootGuest } from "./guest.js";
import { debianKernel } from "./packages.js";

/** What the guest says of itself just before the dump, by the name of the file that keeps it. */
const REPORTS = {
  "modules.txt": "cat /proc/modules",
  "tasks.txt": "ps -T -o pid,comm",
  "iomem.txt": "cat /proc/iomem",
};

function panic(guest) {
  guest.send("taskset 1 sh -c 'echo c >/proc/sysrq-trigger'");
}

/** Makes 0x10 of the pointer to what SysRq-c does, so that `__handle_sysrq` faults when it follows that. */
async function spoilSysrq(guest) {
  const [table] = (await guest.shell("grep ' sysrq_key_table$' /proc/kallsyms")).split(" ");
  const commands = [`target remote ${await guest.gdbStub()}`, `set ((long *)0x${table})[12] = 0x10`, "detach"];
  run(["gdb", "-nx", "-batch", ...commands.flatMap((command) => ["-ex", command])]);
}

async function oops(guest) {
  await spoilSysrq(guest);
  panic(guest);
}

async function oopsInInterrupt(guest) {
  await spoilSysrq(guest);
  await guest.sysrq("c");
}

/** How each guest is booted, and how it crashes. */
const GUESTS = {
  panic: {},
  oops: { append: "oops=panic", crash: oops },
  interrupt: { append: "sysrq_always_enabled", crash: oopsInInterrupt },
  "five-level": { cpu: "qemu64,+la57,+pdpe1gb", append: "pti=on" },
  // It has not panicked and has no VMCOREINFO note, and CPU 1 is on the user half of its page tables.
  running: { vmcoreinfo: false, append: "pti=on", crash: null },
  kdump: { megabytes: 384, append: "crashkernel=160M", hasCrashKernel: true },
  6.12: { series: "6.12" },
};

/** Fills the cache for `guestDump`. */
export async function makeDump(folder, name) {
  const { crash = panic, hasCrashKernel, ...options } = GUESTS[name];
  const inFolder = (file) => path.join(folder, file);
  const crashDisk = hasCrashKernel ? inFolder("vmcore") : undefined;
  if (crashDisk) {
    fs.writeFileSync(crashDisk, "");
    fs.truncateSync(crashDisk, options.megabytes * 2 ** 20);
  }
  const guest = await bootGuest({ ...options, crashDisk });
  try {
    await guest.shell("echo -n $(tenant spin &)");
    for (const [file, line] of Object.entries(REPORTS)) fs.writeFileSync(inFolder(file), await guest.shell(line));
    await crash?.(guest);
    if (crashDisk) fs.truncateSync(crashDisk, Number((await guest.printed(/saved (\d+) bytes/))[1]));
    else {
      if (crash) await guest.printed(/end Kernel panic/);
      await guest.monitor("stop");
      await guest.dump(inFolder("vmcore"));
      await guest.dump(inFolder("vmcore.flat"), { format: "kdump-zlib" });
      if (name === "panic") await guest.dump(inFolder("vmcore.paging"), { paging: true });
      const registers = await guest.monitor("human-monitor-command", { "command-line": "info registers -a" });
      fs.writeFileSync(inFolder("registers.txt"), registers);
    }
    fs.writeFileSync(inFolder("console.txt"), guest.console);
  } finally {
    await guest.close();
  }
}

/**
 * The dump of one of `GUESTS`, with all that `debianKernel` gives. `vmcore` is ELF. `folder` also holds `console.txt`
 * and the `REPORTS`, and where QEMU wrote the dump, `registers.txt` and the same moment compressed, as `vmcore.flat`.
 */
export function guestDump(name = "panic") {
  const kernel = debianKernel(GUESTS[name].series);
  const folder = cachedFolder(`${name}-${kernel.release}`, import.meta.url, "makeDump", name);
  return { ...kernel, folder, vmcore: path.join(folder, "vmcore") };
}
