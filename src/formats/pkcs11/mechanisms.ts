import { asValue, type Value } from "../../domain/value.js";
import { toBigInt } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { hex, type Integer } from "../../support/numbers.js";
import { didYouMean } from "../../support/suggest.js";
import { quote } from "../../support/text.js";
import type { Constants } from "../../arch/constants.js";
import { ALIASES, KEY_TYPES, MECHANISMS, RETURN_CODES } from "./constants.js";

const numbersByName = lazy(
  () =>
    new Map([
      ...[...MECHANISMS.names()].map(([value, name]): [string, number] => [`CKM_${name}`, value]),
      ...Object.entries(ALIASES).filter(([name]) => name.startsWith("CKM_")),
    ]),
);

/** Mechanisms whose key type is not the first one that their name mentions. The first match wins. */
const KEY_TYPE_RULES: readonly (readonly [RegExp, string | null])[] = [
  [/^GOSTR3411_HMAC$/, "GENERIC_SECRET"],
  [/^GOSTR3411$/, null],
  [/_HMAC|_KEY_DERIVATION$|^BLAKE2B.*_DERIVE$|^(GENERIC|SSL3|W?TLS|CONCATENATE|XOR|EXTRACT|KIP)/, "GENERIC_SECRET"],
  [/^(EC_EDWARDS|EDDSA)/, "EC_EDWARDS"],
  [/^(EC_MONTGOMERY|XEDDSA|X3DH)/, "EC_MONTGOMERY"],
  [/^AES_XTS/, "AES_XTS"],
  [/^EC/, "EC"],
  [/^X9_42/, "X9_42_DH"],
  [/^FORTEZZA/, "DSA"],
];

function nameIn(family: Constants, subject: Integer | Value, what: string): string {
  const code = toBigInt(asValue(subject)?.read() ?? (subject as Integer), what);
  if (code < 0n) throw new SeicentoError(`A ${what} is unsigned, so it cannot be ${code}`);
  return code > 0xffffffffn ? hex(code) : family.fullName(Number(code));
}

/** A mechanism's name, as in "CKM_AES_GCM". One with no name, such as a vendor's, comes out in hex. */
export function mechanismName(mechanism: Integer | Value): string {
  return nameIn(MECHANISMS, mechanism, "mechanism");
}

/** The number of a mechanism, from its name in any case, with or without "CKM_", or from hex as in "0x80000001". */
export function mechanism(name: string): number {
  if (typeof name !== "string") throw new SeicentoError('pkcs11.mechanism needs a name, such as "CKM_AES_GCM"');
  const text = name.trim().toUpperCase();
  if (/^0X0*[0-9A-F]{1,8}$/.test(text)) return Number(text);
  const full = text.startsWith("CKM_") ? text : `CKM_${text}`;
  const number = numbersByName().get(full);
  if (number !== undefined) return number;
  const hint = didYouMean(full, numbersByName().keys()) || " Give a name such as CKM_AES_GCM, or 32 bits of hex.";
  throw new SeicentoError(`There is no mechanism ${quote(name)}.${hint}`);
}

/** The type of key that a mechanism uses or makes, as in "CKK_AES"; null if it has no one type, or is unknown. */
export function keyType(subject: Integer | Value | string): string | null {
  const name = mechanismName(typeof subject === "string" ? mechanism(subject) : subject).replace("CKM_", "");
  const rule = KEY_TYPE_RULES.find(([pattern]) => pattern.test(name));
  const known = [...KEY_TYPES.names().values()];
  // A digest's key generator makes the keys of its HMAC.
  const candidates = [name.replace(/_KEY_GEN$/, "_HMAC"), ...name.split("_")];
  const type = rule ? rule[1] : candidates.find((candidate) => known.includes(candidate));
  return type ? `CKK_${type}` : null;
}

/** A return code's name, as in "CKR_PIN_LOCKED". One with no name comes out in hex. */
export function strerror(code: Integer | Value): string {
  return nameIn(RETURN_CODES, code, "return code");
}
