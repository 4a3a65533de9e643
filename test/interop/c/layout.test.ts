import { expect, test } from "vitest";
import { c32le, clp64le } from "../../../src/ctypes/roots.js";
import { names } from "../../../src/domain/names/names.js";
import { Domain } from "../../../src/domain/domain.js";
import { memoryOf } from "../../../src/memory/array-memory.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const files = scratch();
const INTEGER_BITS = { char: 8, "unsigned short": 16, int: 32, "unsigned long long": 64 };

function randomStructs(random, count) {
  const structs = [];
  for (let index = 0; index < count; index++) {
    const [name, members, settable] = [`${random.chance(0.15) ? "union" : "struct"} s${index}`, [], []];
    for (let m = 0; m < 1 + random.below(8); m++) {
      const integer = random.pick(Object.keys(INTEGER_BITS));
      const other = random.pick([
        "double",
        "float",
        "void *",
        "long",
        ...structs.slice(0, 5).map((inner) => inner.name),
      ]);
      const form = random.below(m ? 5 : 4);
      if (form < 3) settable.push(`m${m}`);
      const width = 1 + random.below(INTEGER_BITS[integer]);
      const forms = [`m${m}`, `m${m} : ${width}`, `m${m} : ${width}`, null, `: ${random.pick([0, width])}`];
      members.push(forms[form] ? `${integer} ${forms[form]};` : `${other} m${m}[${1 + random.below(3)}];`);
    }
    structs.push({
      name,
      settable,
      text: `${name} { ${members.join(" ")} }${random.chance(0.2) ? " __attribute__((packed))" : ""};`,
    });
  }
  return structs;
}

test.each([
  ["-m64", clp64le],
  ["-m32", c32le],
])("plain declarations are laid out as gcc %s does", (flag, root) => {
  const structs = randomStructs(seeded(11), 300);
  const declarations = structs.map(({ text }) => text).join("\n");
  const probes = structs.flatMap(({ name, settable }) => settable.map((member) => ({ name, member })));
  const source = `#include <stdio.h>
    #include <string.h>
    #define PROBE(T, m) { T v; memset(&v, 0, sizeof v); v.m = -1; for (unsigned i = 0; i < sizeof v; i++) printf("%02x", ((unsigned char *)&v)[i]); puts(""); }
    ${declarations}
    int main(void) { ${probes.map(({ name, member }) => `PROBE(${name}, ${member})`).join("\n")} }`;
  run("gcc", [flag, "-w", files.write("layout.c", source), "-o", files.path("layout")]);

  const namespace = names(root, declarations);
  const ours = probes.map(({ name, member }) => {
    const bytes = Buffer.alloc(namespace.type(name).size);
    new Domain(namespace, memoryOf(bytes)).at(0, name).field(member).write(-1);
    return bytes.toString("hex");
  });
  expect(ours).toEqual(run(files.path("layout")).trim().split("\n"));
});
