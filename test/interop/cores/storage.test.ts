import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test, vi } from "vitest";
import { FileSource } from "../../../src/bytes/file-source.js";
import { unpackFile } from "../../../src/bytes/unpack-file.js";
import { openCore, SeicentoError } from "../../../src/index.js";
import { coreBuilder, MACHINES } from "../../support/built-core.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { kernelWritesCores, makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { buildSubject } from "./subject.js";

const temp = scratch();
const PACKERS = ["gzip", "zstd", "xz -0 -T2", "lz4"];
const stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
let file: string;
beforeAll(() => void (file = makeCore(temp.folder, buildSubject(temp.path("build")))));

function pack(command, input = file) {
  const packed = temp.path(command.replaceAll(" ", ""));
  run("bash", ["-c", `${command} -c < "$0" > "$1"`, input, packed]);
  return packed;
}

/** Opens a core in a fresh process, and gives the byte at `address` and the peak memory in MB. */
function measure(core, address) {
  const script = `
    const { openCore, toBundle } = await import(process.argv[1]);
    const core = openCore(process.argv[2]);
    toBundle(core);
    console.log(core.memory.read(BigInt(process.argv[3]), 1)[0], process.resourceUsage().maxRSS / 1024);`;
  const library = pathToFileURL(path.join(PROJECT_ROOT, "dist/index.js")).href;
  const output = run(process.execPath, ["--input-type=module", "-e", script, library, core, String(address)], {
    env: { ...process.env, FORCE_COLOR: "0" },
  });
  return output.split(" ").map(Number);
}

/** A core with one segment of `size` bytes that are holes, except for a final 7. */
function sparseCore(size) {
  const { thread, build } = coreBuilder(MACHINES["x86-64"]);
  const core = temp.write(`sparse-${size}`, build([thread(1, 11)], [{ start: 2 ** 40, stored: size }]));
  fs.truncateSync(core, fs.statSync(core).size + size - 1);
  fs.appendFileSync(core, Uint8Array.of(7));
  return [core, 2 ** 40 + size - 1];
}

test.each(PACKERS)("a core packed by %s opens, through a sparse private file with no name", (command) => {
  const packed = pack(command);
  const { source, damage } = unpackFile(new FileSource(packed), () => undefined);
  expect(damage).toBeNull();
  expect(Buffer.compare(source.read(0, source.size), fs.readFileSync(file))).toBe(0);
  const { nlink, mode, blocks, size } = fs.fstatSync(source.descriptor);
  expect([nlink, mode & 0o777]).toEqual([0, 0o600]);
  expect(blocks * 512).toBeLessThan(size / 4);
  const core = openCore(packed);
  expect([core.warnings, core.eval("*on_heap").read()]).toEqual([[], 42]);

  const bytes = fs.readFileSync(packed);
  const cut = openCore(temp.write("cut", bytes.subarray(0, -300)));
  expect(cut.warnings[0]).toMatch(/truncated/);
  expect(cut.threads.length).toBe(kernelWritesCores() ? 3 : 0);
});

test.each(["gzip", "zstd", "xz -1", "lz4"])(
  "a core with a flipped bit in its %s data is refused, or warns",
  (command) => {
    const original = fs.readFileSync(pack(command, path.join(PROJECT_ROOT, "notebooks/samples/orders.core")));
    const random = seeded(2);
    let warned = 0;
    for (let round = 0; round < 20; round++) {
      const at = 64 + random.below(original.length - 64);
      const damaged = temp.write(`flipped-${round}`, original.with(at, original[at] ^ (1 << random.below(8))));
      let core;
      try {
        core = openCore(damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(SeicentoError);
        continue;
      }
      // A flip may give another spelling of the same content, which the other tests compare.
      if (!core.warnings[0]?.includes("damaged")) continue;
      expect(core.warnings[0]).toMatch(/from offset 0x0 to 0x\w+ is in doubt.*Any register or value/);
      expect(stderr).toHaveBeenCalledWith(`Warning: ${core.warnings[0]}\n`);
      warned++;
    }
    expect(warned).toBeGreaterThan(0);
  },
);

test("a real core cut anywhere warns, and gives no frame that the whole one lacks", () => {
  const bytes = fs.readFileSync(file);
  const frames = (core) =>
    core.crashedThread
      ?.backtrace()
      .toArray()
      .map(({ pc }) => pc) ?? [];
  const whole = frames(openCore(file));
  for (const size of [100, 2000, 9000, 70_000, bytes.length >> 1, bytes.length - 150_000, bytes.length - 5000]) {
    const core = openCore(temp.write("cut", bytes.subarray(0, size)));
    expect(core.warnings[0]).toMatch(/The core is truncated: the last [\d,]+ bytes/);
    expect(frames(core)).toEqual(whole.slice(0, frames(core).length));
    core.close();
  }
});

test("a sparse core of 50 GB opens in under 200 MB", () => {
  const [byte, megabytes] = measure(...sparseCore(50 * 2 ** 30));
  expect(byte).toBe(7);
  expect(megabytes).toBeLessThan(200);
});

test.each(["gzip -1", "zstd", "xz -0", "lz4"])("%s unpacks a core larger than the memory it uses", (command) => {
  const [core, address] = sparseCore(300 * 2 ** 20);
  const [byte, megabytes] = measure(pack(command, core), address);
  expect(byte).toBe(7);
  expect(megabytes).toBeLessThan(200);
});
