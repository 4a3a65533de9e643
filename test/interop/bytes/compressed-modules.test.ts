import { expect, test } from "vitest";
import { open, openCore, openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { buildSubject } from "../cores/subject.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";

const temp = scratch();
const shell = (script, cwd = temp.folder) => run("bash", ["-ec", script], { cwd });

test("a kernel module opens however it is packed", () => {
  temp.write("a.c", "int limit = 9;");
  shell("gcc -g -c a.c; ld -r a.o -o a.ko; xz -k --check=crc32 a.ko; zstd -q a.ko; gzip -k a.ko; lz4 -qml a.ko");
  for (const ending of ["xz", "zst", "gz", "lz4"]) {
    for (const opener of [openElf, open])
      expect(
        opener(temp.path(`a.ko.${ending}`))
          .domain.variable("limit")
          .read(),
      ).toBe(9);
  }
});

test("a core, its program, its library and its debug file may all be compressed", () => {
  const folder = temp.path("build");
  const core = makeCore(temp.folder, buildSubject(folder));
  const functions = (process) => Array.from(process.crashedThread.backtrace(), (frame) => [frame.function, frame.line]);
  const expected = functions(openCore(core));
  shell(
    `objcopy --only-keep-debug --compress-debug-sections=zstd subject subject.debug
     objcopy --strip-debug --add-gnu-debuglink=subject.debug subject
     xz --x86 --lzma2 subject; zstd -q --rm subject.debug; gzip libpart.so; lz4 -qm "${core}"`,
    folder,
  );
  const packed = openCore(`${core}.lz4`);
  expect(functions(packed)).toEqual(expected);
  expect([packed.warnings, packed.eval("*on_heap").read()]).toEqual([[], 42]);
  expect(packed.modules.at(0).debugFile).toBe(`${folder}/subject.debug.zst`);
  expect(packed.modules.find(({ name }) => name === "libpart.so").file).toBe(`${folder}/libpart.so.gz`);
});
