import { expect, it } from "vitest";
import { openElf } from "../../../src/index.js";
import { expectProgram } from "../../dwarf/kinds.js";
import { scratch } from "../../support/scratch.js";
import { build } from "./c-builds.js";

const { folder } = scratch();
const link = (compiler: string): string => `${compiler} -c kinds.c other.c; gcc kinds.o other.o -o out`;
const SPLIT = ["gcc", "clang"].flatMap((compiler) =>
  [4, 5].map((version) => link(`${compiler} -O2 -gdwarf-${version} -gsplit-dwarf`)),
);
const PACK = "llvm-dwp *.dwo -o out.dwp; rm *.dwo";
const SHARE = "cp out twin; dwz -m shared out twin";

it.each([
  ...["zlib", "zlib-gnu", "zstd"].map((method) => `${link("gcc -g")}; objcopy --compress-debug-sections=${method} out`),
  ...[4, 5].flatMap((version) => [
    link(`gcc -gdwarf-${version} -fdebug-types-section`),
    link(`gcc -gdwarf-${version} -fdebug-types-section -gsplit-dwarf`),
    `${link(`gcc -O2 -gdwarf-${version}`)}; dwz out`,
    `${link(`gcc -O2 -gdwarf-${version}`)}; ${SHARE}`,
  ]),
  `${link("gcc -g")}; ${SHARE} -5`,
  `${link("gcc -g")}; ${SHARE}; objcopy --only-keep-debug out d; objcopy -S --add-gnu-debuglink=d out`,
  `${link("gcc -g")}; objcopy -R .debug_aranges out`,
  ...SPLIT,
  // llvm-dwp 14 hangs on gcc's version 5 files.
  ...SPLIT.filter((script) => !script.startsWith("gcc -O2 -gdwarf-5")).map((script) => `${script}; ${PACK}`),
  `${link("gcc -gdwarf-4 -gsplit-dwarf -fdebug-types-section")}; dwp -e out; rm *.dwo`,
  link("gcc -g -gsplit-dwarf -gdwarf64"),
  link("clang -g -gsplit-dwarf=single"),
  "mkdir made; cd made; gcc -g -gsplit-dwarf ../kinds.c ../other.c -o out; mv * ..",
])("reads the program after %s", (script) => {
  expectProgram(openElf(build(folder, script)).domain);
});

it.each([
  [`${SPLIT[1]}; rm kinds.dwo other.dwo`, /kinds\.dwo is missing/],
  [`${SPLIT[1]}; cp other.dwo kinds.dwo`, /kinds\.dwo is from another build/],
  [`${link("gcc -g")}; ${SHARE}; rm shared`, /shared debug file shared is missing/],
])("names the file at fault after %s", (script, message) => {
  const { domain } = openElf(build(folder, script));
  expect(() => domain.type("struct packet")).toThrow(message);
  expect(domain.symbolAt(domain.variable("main").address!)?.name).toBe("main");
});
