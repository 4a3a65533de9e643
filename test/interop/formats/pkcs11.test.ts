import { expect, test } from "vitest";
import { structMembers } from "../../../src/formats/pkcs11/structs.js";
import { c32le, clp64le, Domain, memoryOf, openElf, pkcs11, toBundle } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const files = scratch();
const INCLUDE = "-I/usr/include/p11-kit-1";
const HEADER = "#include <p11-kit/pkcs11.h>\n";

function compile(name, source, flags = []) {
  run("gcc", [INCLUDE, "-g", ...flags, "-o", files.path(name), files.write(`${name}.c`, HEADER + source)]);
  return files.path(name);
}

const macros = run("gcc", [INCLUDE, "-dM", "-E", files.write("macros.c", HEADER)]);
const constants = [...macros.matchAll(/^#define (CK[A-Z]?_\w+) +\S/gm)].map(([, name]) => name);

test.each([
  ["-m64", clp64le],
  ["-m32", c32le],
])("constants and layouts agree with p11-kit's header (%s)", (flag, root) => {
  const namespace = pkcs11.namespace(root);
  const domain = new Domain(namespace, memoryOf(new Uint8Array()));
  expect(constants.length).toBeGreaterThan(680);
  const facts = constants.map((name) => [name, domain.eval(name).read()]);
  for (const name of Object.keys(structMembers()).map((short) => `CK_${short}`)) {
    const type = namespace.type(name);
    facts.push([`sizeof(${name})`, type.size]);
    for (const field of type.resolved.fields) {
      facts.push([`offsetof(${name}, ${field.name})`, field.offset]);
      facts.push([`sizeof(((${name} *)0)->${field.name})`, field.type.size]);
    }
  }
  const checks = facts.map(([expression, value]) => `_Static_assert((${expression}) == ${value}ULL, "${expression}");`);
  compile(`facts${flag}`, checks.join("\n"), [flag, "-c"]);
  expect(() => compile("wrong", '_Static_assert(CKR_OK == 1, "differs");', [flag, "-c"])).toThrow("differs");

  const ours = [...namespace.allSymbols()].map(({ name }) => name).filter((name) => name.startsWith("CK"));
  expect(ours.sort()).toEqual([...constants].sort());
  for (const name of constants.filter((name) => name.startsWith("CKM_")))
    expect(pkcs11.mechanism(name)).toBe(Number(domain.eval(name).read()));
});

test.each(["-m64", "-m32"])("a program's own typedefs show by name (%s)", (flag) => {
  const source = `CK_RV rv = CKR_PIN_LOCKED; CK_MECHANISM mechanism = { CKM_AES_GCM }; CK_MECHANISM_PTR chosen = &mechanism;
    const CK_ATTRIBUTE wanted[2] = { { CKA_LABEL }, { CKA_SIGN } };
    CK_TOKEN_INFO token = { .label = "Harbour", .flags = CKF_RNG | CKF_LOGIN_REQUIRED }; int main() {}`;
  const elf = openElf(compile(`program${flag}`, source, [flag, "-no-pie"]));
  const shown = (value) => toBundle(value)["text/plain"];
  const named = (name) => pkcs11.cast(elf.domain.variable(name));
  expect(shown(elf.domain.variable("rv"))).not.toContain("CKR_");
  expect(shown(named("rv"))).toContain("CKR_PIN_LOCKED");
  expect(shown(named("mechanism"))).toContain("CKM_AES_GCM");
  expect(shown(named("chosen").deref())).toContain("CKM_AES_GCM");
  expect(shown(named("wanted"))).toContain("CKA_SIGN");
  expect(shown(named("token"))).toMatch(/"Harbour"[^]*CKF_RNG \| CKF_LOGIN_REQUIRED/);
  elf.close();
});
