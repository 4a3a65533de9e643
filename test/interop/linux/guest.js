// Boots Debian's cloud kernel under QEMU, in software emulation and with no network.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import readline from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { cachedFolder, run } from "./cache.js";
import { busybox, debianKernel, DISK_MODULES, MODULES } from "./packages.js";

const PATIENCE = 600_000;
const DONE = "--done--";
const CONSOLE = "console=ttyS0 mitigations=off cryptomgr.notests";

/** Every guest starts so, and ends in a shell on its second serial port. */
const INIT = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t proc proc /proc; mount -t sysfs sysfs /sys; mount -t devtmpfs devtmpfs /dev
for module in $(cat /modules/order); do insmod /modules/$module.ko; done
stty -F /dev/ttyS1 raw -echo
if [ -e /proc/vmcore ]; then
  dd if=/proc/vmcore of=/dev/vda bs=1M conv=fsync && echo "saved $(stat -c %s /proc/vmcore) bytes" || reboot -f
fi
exec 3<>/dev/ttyS1
echo ${DONE} >&3
while read -r line <&3; do eval "$line" >&3 2>&3; echo ${DONE} >&3; done
`;

/** Fills the cache for `tenant`. */
export function buildTenant(folder) {
  const source = fileURLToPath(new URL("tenant.c", import.meta.url));
  run(["gcc", "-g", "-O1", "-static", "-no-pie", "-pthread", source, "-o", path.join(folder, "tenant")]);
}

/** The path of the guests' user program, built from tenant.c. */
export function tenant() {
  return path.join(cachedFolder("tenant", import.meta.url, "buildTenant"), "tenant");
}

function writeInitramfs(folder, kernel, hasCrashKernel) {
  const root = path.join(folder, "root");
  const inRoot = (file) => path.join(root, file);
  const pack = (file) =>
    fs.writeFileSync(file, run(["sh", "-c", "find . | cpio -o -H newc"], { cwd: root, encoding: null }));
  for (const name of ["bin", "dev", "modules", "proc", "sys"]) fs.mkdirSync(inRoot(name), { recursive: true });
  fs.copyFileSync(busybox(), inRoot("bin/busybox"));
  fs.copyFileSync(tenant(), inRoot("bin/tenant"));
  fs.writeFileSync(inRoot("init"), INIT, { mode: 0o755 });

  function addModules(names) {
    const found = names.filter((name) => name in kernel.modules);
    for (const name of found)
      fs.writeFileSync(inRoot(`modules/${name}.ko`), run(["xz", "-dcf", kernel.modules[name]], { encoding: null }));
    fs.writeFileSync(inRoot("modules/order"), found.join("\n"));
  }
  if (hasCrashKernel) {
    addModules(DISK_MODULES);
    pack(inRoot("crash.cpio"));
    fs.copyFileSync(kernel.vmlinuz, inRoot("vmlinuz"));
  }
  addModules(MODULES);
  pack(path.join(folder, "initramfs"));
}

/** A running virtual machine. */
class Guest {
  #folder;
  #qemu;
  #errors = "";
  #shellLines;
  #monitor;
  #monitorLines;

  constructor(folder, args) {
    this.#folder = folder;
    // The time-out ends QEMU even if the test's own process is killed.
    const command = [String(PATIENCE / 1000), "qemu-system-x86_64", ...args];
    this.#qemu = spawn("timeout", command, { cwd: folder });
    this.#qemu.stderr.on("data", (text) => (this.#errors += text));
    this.#shellLines = readline.createInterface(this.#qemu.stdout)[Symbol.asyncIterator]();
  }

  /** What the kernel has printed. */
  get console() {
    const file = path.join(this.#folder, "console");
    return fs.existsSync(file) ? fs.readFileSync(file, "latin1").replaceAll("\r", "") : "";
  }

  /** Waits until the shell has finished a command, and gives what it printed. */
  async output() {
    for (let text = ""; ;) {
      const { done, value } = await this.#shellLines.next();
      if (done) throw this.#ended();
      if (value === DONE) return text;
      text += `${value}\n`;
    }
  }

  /** Gives the shell one line, without waiting for it. */
  send(line) {
    this.#qemu.stdin.write(`${line}\n`);
  }

  /** Runs one line in the shell, and gives what it printed. */
  shell(line) {
    this.send(line);
    return this.output();
  }

  /** Waits until the kernel has printed something that matches, and gives the match. */
  async printed(pattern) {
    await this.#until(() => pattern.test(this.console));
    return pattern.exec(this.console);
  }

  /** Runs a command of QEMU's machine protocol, and gives its result. */
  async monitor(execute, args = {}) {
    if (!this.#monitor) {
      const socket = path.join(this.#folder, "monitor");
      await this.#until(() => fs.existsSync(socket));
      this.#monitor = net.connect(socket);
      this.#monitorLines = readline.createInterface(this.#monitor)[Symbol.asyncIterator]();
      await this.monitor("qmp_capabilities");
    }
    this.#monitor.write(JSON.stringify({ execute, arguments: args }));
    for (;;) {
      const { done, value } = await this.#monitorLines.next();
      if (done) throw this.#ended();
      const reply = JSON.parse(value);
      if (reply.error) throw new Error(`${execute}: ${reply.error.desc}`);
      if ("return" in reply) return reply.return;
    }
  }

  /** Writes a dump. `format` is "elf" or "kdump-zlib", and `paging` is the monitor's -p. */
  dump(file, { format = "elf", paging = false } = {}) {
    return this.monitor("dump-guest-memory", { protocol: `file:${file}`, format, paging });
  }

  /** Starts the gdb stub on loopback, and gives its address. */
  async gdbStub() {
    await this.monitor("human-monitor-command", { "command-line": "gdbserver tcp:127.0.0.1:0" });
    const { filename } = (await this.monitor("query-chardev")).find(({ label }) => label === "gdb");
    return /127\.0\.0\.1:\d+/.exec(filename)[0];
  }

  /** Presses a SysRq key on the serial console, so that the kernel acts on it inside an interrupt. */
  async sysrq(key) {
    const keyboard = net.connect(path.join(this.#folder, "keyboard"));
    await once(keyboard, "connect");
    keyboard
      .on("error", () => undefined)
      .resume()
      .unref();
    await this.monitor("chardev-send-break", { id: "console" });
    keyboard.write(key);
  }

  /** Ends QEMU, and deletes its folder. */
  async close() {
    this.#monitor?.destroy();
    if (this.#qemu.exitCode === null && this.#qemu.kill()) await once(this.#qemu, "exit");
    fs.rmSync(this.#folder, { recursive: true, force: true });
  }

  async #until(holds) {
    for (; !holds(); await pause(50)) if (this.#qemu.exitCode !== null) throw this.#ended();
  }

  #ended() {
    return new Error(`QEMU has ended: ${this.#errors}\n${this.console.slice(-2000)}`);
  }
}

/**
 * Boots a guest with two CPUs and the modules in `MODULES`, and starts the tasks `holder` and `tun-reader` of tenant.c.
 * Given `crashDisk`, a panic starts a second kernel, which copies /proc/vmcore to that file. Given `beforeBoot`, the
 * guest starts paused, and that function must set it going.
 */
export async function bootGuest({
  series,
  cpu = "qemu64",
  megabytes = 192,
  append = "",
  vmcoreinfo = true,
  crashDisk,
  beforeBoot,
} = {}) {
  const kernel = debianKernel(series);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-guest-"));
  writeInitramfs(folder, kernel, crashDisk !== undefined);
  const guest = new Guest(folder, [
    ...["-nodefaults", "-display", "none", "-no-reboot", "-nic", "none", "-accel", "tcg"],
    ...["-cpu", cpu, "-smp", "2", "-m", String(megabytes)],
    ...["-kernel", kernel.vmlinuz, "-initrd", "initramfs", "-append", `${CONSOLE} ${append}`.trim()],
    ...["-chardev", "socket,id=console,path=keyboard,server=on,wait=off,logfile=console"],
    ...["-serial", "chardev:console", "-serial", "stdio", "-qmp", "unix:monitor,server=on,wait=off"],
    ...(vmcoreinfo ? ["-device", "vmcoreinfo"] : []),
    ...(crashDisk ? ["-drive", `file=${crashDisk},format=raw,if=virtio`] : []),
    ...(beforeBoot ? ["-S"] : []),
  ]);
  try {
    await beforeBoot?.(guest);
    await guest.output();
    // Each task closes its output once it is set up, which ends the substitution.
    const complaints = await guest.shell("echo -n $(tenant hold &) $(tenant tun &)");
    const crashLine = `${CONSOLE} nr_cpus=1 reset_devices irqpoll`;
    const refusal = crashDisk ? await guest.shell(`tenant kexec /vmlinuz /crash.cpio "${crashLine}"`) : "";
    if (complaints || refusal) throw new Error(complaints + refusal);
    return guest;
  } catch (error) {
    await guest.close();
    throw error;
  }
}
