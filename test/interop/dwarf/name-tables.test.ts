// .debug_names and .gdb_index from every tool that writes them.
import fs from "node:fs";
import { expect, test } from "vitest";
import { expectSameAnswers, readersOf, unitsScannedFor } from "../../dwarf/name-tables.js";
import { scratch } from "../../support/scratch.js";
import { build } from "./c-builds.js";

const UNITS = 8;
const files = scratch();
const source = fs.readFileSync(new URL("../../fixtures/dwarf/tables/unit.c", import.meta.url), "utf8");
const LLD = "ld.lld -shared ?.o -o out";
const GOLD = "ld.gold -shared ?.o -o out";
const LD = "gcc -shared -nostdlib ?.o -o out";

/** A compiler's command, a linker's, what the table should be of use for, and flags for unit 3 alone. */
const BUILDS = [
  ["clang -gdwarf-5 -gpubnames", LLD, "both"],
  ["clang -gdwarf-5 -gpubnames -x c++", LLD, "both"],
  ["clang -gdwarf-5 -gpubnames", LD, "both", "-gno-pubnames"],
  ["clang -gdwarf-5 -gpubnames", `${LLD} -O0`, "both"],
  ["clang -gdwarf-5 -gpubnames --target=powerpc64-linux-gnu -gdwarf64", LLD, "both"],
  ["clang -gdwarf-5 -gpubnames -gsplit-dwarf", LLD, "types"],
  ["clang -gdwarf-5 -ggnu-pubnames -x c++", `${LLD} --gdb-index`, "both"],
  ["clang -gdwarf-5 -ggnu-pubnames -gsplit-dwarf -x c++", `${LLD} --gdb-index`, "types"],
  ["clang -gdwarf-4 -ggnu-pubnames", `${LLD} --gdb-index`, "neither"],
  ["clang -gdwarf-5", `${LLD} --gdb-index`, "neither"],
  ["gcc -gdwarf-5 -ggnu-pubnames", `${LLD} --gdb-index`, "types"],
  ["gcc -gdwarf-5 -ggnu-pubnames -x c++", `${LLD} --gdb-index`, "types", "-gno-pubnames"],
  ["gcc -gdwarf-4 -gsplit-dwarf", `${GOLD} --gdb-index`, "types"],
  ["gcc -gdwarf-4 -gsplit-dwarf -fdebug-types-section -x c++", `${LLD} --gdb-index`, "neither"],
  ["gcc -gdwarf-4 -x c++", `${GOLD} --gdb-index`, "types"],
  ["gcc -g", `${LD}; gdb-add-index out`, "both"],
  ["gcc -g -x c++", `${LD}; gdb-add-index out`, "both"],
  ["gcc -g", `${LD}; gdb-add-index -dwarf-5 out`, "both"],
  ["gcc -g -x c++", `${LD}; gdb-add-index -dwarf-5 out`, "both"],
  ["gcc -g -fdebug-types-section -x c++", `${LD}; gdb-add-index out`, "neither"],
  ["gcc -g -flto", `${LD} -g; gdb-add-index out`, "neither"],
  ["gcc -g", `${LD}; dwz out; gdb-add-index out`, "neither"],
  ["clang -gdwarf-4", `${LD}; gdb-add-index out`, "types"],
  ["clang -gdwarf-4 -gdwarf-aranges", `${LD}; gdb-add-index -dwarf-5 out`, "types"],
];

test.each(BUILDS)("%s, then %s, changes no answer and speeds up %s", (compile, link, use, odd = "") => {
  const commands = Array.from(
    { length: UNITS },
    (_, at) => `${compile} ${at === 2 ? odd : ""} -O1 -fPIC -DUNIT=${at + 1} -c unit.c -o ${at}.o`,
  );
  const script = `${commands.join("\n")}\n${link}\nreadelf -S out | grep -E 'gdb_index|debug_names'`;
  const open = readersOf(build(files.folder, script, { "unit.c": source }));
  expectSameAnswers(open);
  const [forType, forFunction] = unitsScannedFor(open, UNITS);
  if (use !== "neither") expect(forType).toBeLessThanOrEqual(4);
  if (use === "both") expect(forFunction).toBeLessThanOrEqual(4);
});
