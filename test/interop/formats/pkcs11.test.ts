import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { structMembers } from "../../../src/formats/pkcs11/structs.js";
import { c32le, clp64le, Domain, memoryOf, openElf, pkcs11, toBundle } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const files = scratch();
const P11_KIT = { flags: ["-I/usr/include/p11-kit-1"], text: "#include <p11-kit/pkcs11.h>\n" };
const NSS = { flags: ["-I/usr/include/nss", "-I/usr/include/nspr"], text: "#include <pkcs11.h>\n" };

function compile(name, source, flags = [], header = P11_KIT) {
  run("gcc", [...header.flags, "-g", ...flags, "-o", files.path(name), files.write(`${name}.c`, header.text + source)]);
  return files.path(name);
}

const constantsIn = (macros) => [...macros.matchAll(/^#define (CK[A-Z]?_\w+) +\S/gm)].map(([, name]) => name);

/** p11-kit 0.24 has these five from 0x1C0, where the standard and NSS have them from 0x1B5. */
const MISNUMBERED =
  /^CKR_(EXCEEDED_MAX_ITERATIONS|FIPS_SELF_TEST_FAILED|LIBRARY_LOAD_FAILED|PIN_TOO_WEAK|PUBLIC_KEY_INVALID)$/;
/** NSS's own additions to the standard's file, and macros that are not numbers. */
const NOT_CONSTANTS = /^(CKK_INVALID_KEY_TYPE|CK_PTR|CK_NULL_PTR)$/;
/** Version 3.0 has these, and neither header does. */
const IN_NEITHER =
  "CKA_UNIQUE_ID CKF_EC_CURVENAME CKM_AES_XTS CKM_AES_XTS_KEY_GEN CKM_KEA_DERIVE CKR_AEAD_DECRYPT_FAILED";

const p11Kit = constantsIn(run("gcc", [...P11_KIT.flags, "-dM", "-E", files.write("macros.c", P11_KIT.text)]));
const nss = constantsIn(fs.readFileSync("/usr/include/nss/pkcs11t.h", "utf8")).filter(
  (name) => !NOT_CONSTANTS.test(name),
);

describe.each([
  ["p11-kit", P11_KIT, p11Kit.filter((name) => !MISNUMBERED.test(name))],
  ["NSS", NSS, nss],
])("%s's header", (_, header, constants) => {
  test.each([
    ["-m64", clp64le],
    ["-m32", c32le],
  ])("has our constants and layouts (%s)", (flag, root) => {
    const namespace = pkcs11.namespace(root);
    const domain = new Domain(namespace, memoryOf(new Uint8Array()));
    expect(constants.length).toBeGreaterThan(680);
    const facts = constants.map((name) => [name, domain.eval(name).read()]);
    for (const name of Object.keys(structMembers()).map((short) => `CK_${short}`)) {
      // NSS gives this struct a member of its own.
      if (header === NSS && name === "CK_C_INITIALIZE_ARGS") continue;
      const type = namespace.type(name);
      facts.push([`sizeof(${name})`, type.size]);
      for (const field of type.resolved.fields) {
        facts.push([`__builtin_offsetof(${name}, ${field.name})`, field.offset]);
        facts.push([`sizeof(((${name} *)0)->${field.name})`, field.type.size]);
      }
    }
    const checks = facts.map(
      ([expression, value]) => `_Static_assert((${expression}) == ${value}ULL, "${expression}");`,
    );
    compile(`facts${flag}`, checks.join("\n"), [flag, "-c"], header);
    const wrong = '_Static_assert(CKR_OK == 1, "differs");';
    expect(() => compile("wrong", wrong, [flag, "-c"], header)).toThrow("differs");
    for (const name of constants.filter((name) => name.startsWith("CKM_")))
      expect(pkcs11.mechanism(name)).toBe(Number(domain.eval(name).read()));
  });
});

test("we have no constant that the headers do not vouch for, but six", () => {
  const known = new Set([...p11Kit, ...nss]);
  const ours = [...pkcs11.namespace().allSymbols()].map(({ name }) => name);
  expect(ours.filter((name) => !known.has(name)).sort()).toEqual(IN_NEITHER.split(" "));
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
