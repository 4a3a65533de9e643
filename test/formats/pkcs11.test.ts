import fs from "node:fs";
import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import * as seicento from "../../src/index.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";

const { c32be, cllp64le, clp64le, Domain, memoryOf, names, pkcs11, SeicentoError, toBundle } = seicento;
const files = scratch();
const SAMPLE = "notebooks/samples/pkcs11.conf";
const shown = (subject) => toBundle(subject)["text/plain"];

describe("types", () => {
  test.each([
    [c32be, 12, 0xffffffffn],
    [clp64le, 24, 2n ** 64n - 1n],
    [cllp64le, 16, 0xffffffffn],
  ])("follow the parent's ABI (%#)", (root, size, unavailable) => {
    const domain = new Domain(pkcs11.namespace(root), memoryOf(new Uint8Array(64)));
    const mechanism = domain.at(0, "CK_MECHANISM");
    mechanism.field("mechanism").write("CKM_ECDSA_KEY_PAIR_GEN");
    expect(mechanism.type.size).toBe(size);
    expect(shown(mechanism)).toContain("CKM_EC_KEY_PAIR_GEN");
    expect(BigInt(domain.eval("CK_UNAVAILABLE_INFORMATION").read())).toBe(unavailable);
    expect(domain.namespace.warnings).toEqual([]);
  });

  test("cast follows typedefs, pointers and arrays, and keeps the address", () => {
    const own = names(c32be)`typedef unsigned long ck_rv_t; typedef ck_rv_t status; struct ck_mechanism { char a[3]; };
      @0 status codes[1]; @4 status *last; @0 unsigned long bare; @0 struct ck_mechanism odd;`;
    const domain = new Domain(own, memoryOf(Uint8Array.of(0, 0, 0, 0xa4, 0, 0, 0, 0)));
    expect(shown(pkcs11.cast(domain.variable("codes")))).toContain("CKR_PIN_LOCKED");
    expect(pkcs11.cast(domain.variable("last")).type.name).toBe("CK_RV *");
    expect(pkcs11.cast(domain.variable("bare"), "CK_RV").address).toBe(0n);
    expect(pkcs11.strerror(domain.variable("bare"))).toBe("CKR_PIN_LOCKED");
    expect(() => pkcs11.cast(domain.variable("bare"))).toThrow("not a PKCS#11 type");
    expect(() => pkcs11.cast(domain.variable("odd"))).toThrow("3 bytes in the target but 12");
  });
});

test("mechanisms go to and from strings", () => {
  expect(["CKM_AES_GCM", "aes_gcm", "0x00001087"].map(pkcs11.mechanism)).toEqual([0x1087, 0x1087, 0x1087]);
  expect([0x322, 0x80000001n].map(pkcs11.mechanismName)).toEqual(["CKM_CAST128_CBC", "0x80000001"]);
  expect([0x1b8, 0x1c3].map(pkcs11.strerror)).toEqual(["CKR_PIN_TOO_WEAK", "0x1c3"]);
  expect(() => pkcs11.mechanism("AES_GMC")).toThrow("CKM_AES_G");
  for (const bad of [-1, 0.5, null, {}]) expect(() => pkcs11.strerror(bad)).toThrow(SeicentoError);
});

test.each(
  `AES_GCM:AES SHA256_RSA_PKCS_PSS:RSA RSA_AES_KEY_WRAP:RSA ECDH_AES_KEY_WRAP:EC ECDSA_SHA1:EC EDDSA:EC_EDWARDS
  DES2_KEY_GEN:DES2 PBE_SHA1_DES3_EDE_CBC:DES3 MD5_HMAC:GENERIC_SECRET DH_PKCS_DERIVE:DH X9_42_MQV_DERIVE:X9_42_DH
  CAST5_CBC:CAST128 TLS_PRF:GENERIC_SECRET SHA256 GOSTR3411 0x80000001 SHA3_256 SHA3_256_RSA_PKCS:RSA
  SHA3_224_KEY_GEN:SHA3_224_HMAC SHA_1_KEY_GEN:SHA_1_HMAC BLAKE2B_256_KEY_DERIVE:GENERIC_SECRET DSA_SHA3_256:DSA
  CHACHA20_POLY1305:CHACHA20 POLY1305:POLY1305 AES_XTS_KEY_GEN:AES_XTS HKDF_DERIVE:HKDF XEDDSA:EC_MONTGOMERY
  EC_MONTGOMERY_KEY_PAIR_GEN:EC_MONTGOMERY ECDSA_SHA3_512:EC`.split(/\s+/),
)("key type of %s", (pair) => {
  const [name, type] = pair.split(":");
  expect(pkcs11.keyType(name)).toBe(type ? `CKK_${type}` : null);
});

describe("URIs", () => {
  test("are decoded, and written back", () => {
    const text = "pkcs11:token=Caf%C3%A9%20%3B+;id=%00%FF%41;type=cert?module-path=/lib/a.so&x=1&x=%26";
    const uri = pkcs11.parseUri(text.replace(";id", ";\n   id"));
    expect(uri.path).toEqual({ token: "Café ;+", id: "00ff41", type: "cert" });
    expect(uri.query).toEqual({ "module-path": "/lib/a.so", x: ["1", "&"] });
    expect(String(uri)).toBe(text);
    expect(String(pkcs11.parseUri("PKCS11:"))).toBe("pkcs11:");
  });

  test("may be in Solaris's form", () => {
    expect(String(pkcs11.parseUri("pkcs11:manuf=A B;objecttype=private;passphrasedialog=exec:/bin/ask"))).toBe(
      "pkcs11:manufacturer=A%20B;type=private?passphrasedialog=exec:/bin/ask",
    );
  });

  test.each([
    ["file:x", "start with pkcs11:"],
    ["pkcs11:manuf=a;manufacturer=b", "manufacturer is given twice"],
    ["pkcs11:x=a;x=b", "given twice"],
    ["pkcs11:?module-name=a&module-name=b", "given twice"],
    ["pkcs11:?pin-source=a&pin-value=b", "both"],
    ["pkcs11:token=%4", "two hex digits"],
    ["pkcs11:?token=a", "before the ?"],
    ["pkcs11:type=key", "secret-key"],
    ["pkcs11:library-version=1.256", "255"],
    ["pkcs11:?module-path=a.so", "absolute"],
  ])("%s is refused", (text, message) => expect(() => pkcs11.parseUri(text)).toThrow(message));

  function everythingShown(text) {
    try {
      const uri = pkcs11.parseUri(text);
      return [uri, JSON.stringify([uri, toBundle(uri)]), inspect(uri, { showHidden: true, getters: true })].join();
    } catch (error) {
      expect(error).toBeInstanceOf(SeicentoError);
      return inspect(error);
    }
  }

  test("never show a PIN, however it is mistyped", () => {
    expect(pkcs11.parseUri("pkcs11:?pin-value=zq%20zq").reveal()).toBe("zq zq");
    const keys = ["pin-value=", "PIN-VALUE=", "pin=", "pin-value", "pin-source=data:,", "pin-source=|echo "];
    for (const key of keys)
      for (const start of ["pkcs11:", "pkcs11:token=a;", "pkcs11:token=a?", "pkcs11:?x=a&", "pkcs:"])
        for (const end of ["", "%", "=", "&zqzq", ";zqzq", "#"])
          expect(everythingShown(`${start}${key}zqzq${end}`)).not.toContain("zqzq");
    for (const start of ["token=a&", "token=a", "?x=a;", "?x=a?", "token=a%3F", "token=a\n"])
      expect(everythingShown(`pkcs11:${start}pin-value=zqzq`)).not.toContain("zqzq");
  });
});

describe("pkcs11.conf", () => {
  const text = fs.readFileSync(SAMPLE, "utf8");

  test("reads, also as Windows saves it", () => {
    const rows = pkcs11.readConf(SAMPLE).toArray();
    expect(rows[0].settings).toEqual({ metaslot_status: "enabled", metaslot_token: "Harbour PKCS#11 token" });
    expect(rows.slice(1)).toMatchObject([
      { line: 3, name: "/usr/lib/security/$ISA/pkcs11_kernel.so", policy: "disabledlist", mechanisms: [] },
      { policy: "disabledlist", mechanisms: ["CKM_MD5", "CKM_DES_CBC"], noRandom: true },
      { policy: "enabledlist", mechanisms: ["CKM_AES_GCM", "0x80000001"], noRandom: false },
    ]);
    const saved = files.write("wide.conf", Buffer.from(`\ufeff${text.replace(/\r?\n/g, "\r\n")}`, "utf16le"));
    expect(pkcs11.readConf(saved).toArray()).toEqual(rows);
  });

  test.each([
    ["/a.so", "already on line 1"],
    ["/b.so:enabledlist=0xZ", "no mechanism"],
    ["/b.so:enabledlist=;disabledlist=", "both"],
    ["/b.so:enablelist=", "enabledlist"],
    ["/b.so enabledlist=0x1", "colon"],
    ["metaslot:metaslot_status=on", "enabled or disabled"],
  ])("%s is refused with its line", (line, message) => {
    expect(() => pkcs11.parseConf(`/a.so\n\n${line}`)).toThrow(new RegExp(`^pkcs11.conf:3: .*${message}`));
  });

  test("damage gives entries or an error with a line", () => {
    const random = seeded(11);
    let refused = 0;
    for (let round = 0; round < 500; round++) {
      const at = random.below(text.length);
      try {
        pkcs11.parseConf(text.slice(0, at) + random.pick([...":;=,#\n\0é"]) + text.slice(at + random.below(9)));
      } catch (error) {
        expect(error).toBeInstanceOf(SeicentoError);
        expect(error.message).toMatch(/^pkcs11.conf:\d+: /);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(100);
  });
});
