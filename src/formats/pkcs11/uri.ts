import { hexDigits } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { decodeText, encodeText } from "../../support/text.js";

const PATH_NAMES = new Set(
  `token manufacturer serial model library-manufacturer library-description library-version object type id
  slot-manufacturer slot-description slot-id`.split(/\s+/),
);
const QUERY_NAMES = new Set(["pin-source", "pin-value", "module-name", "module-path", "passphrasedialog"]);

/** What Solaris and the drafts of RFC 7512 called some attributes. */
const OLD_NAMES = new Map([
  ["manuf", "manufacturer"],
  ["objecttype", "type"],
  ["object-type", "type"],
  ["pinfile", "pin-source"],
]);

/** Query attributes that those older URIs have in the path. */
const ALSO_IN_PATH = new Set(["pin-source", "pin-value", "passphrasedialog"]);

const FORMS = new Map<string, readonly [RegExp, string]>([
  ["type", [/^(public|private|cert|secret-key|data)$/i, "public, private, cert, secret-key or data"]],
  ["library-version", [/^\d+(\.\d+)?$/, "a version such as 3 or 1.23"]],
  ["slot-id", [/^\d+$/, "a decimal number"]],
  ["module-path", [/^([/\\]|[a-z]:[/\\])/i, "an absolute path"]],
  ["passphrasedialog", [/^(builtin$|exec:.)/, "builtin, or exec: and a program"]],
]);

interface Attribute {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly inQuery: boolean;
}

/** Any part of a mistyped URI may be a PIN, so `problem` must hold none of its text but the standard's own names. */
function fail(problem: string): never {
  throw new SeicentoError(`Bad PKCS#11 URI: ${problem}`);
}

function isStandard(name: string): boolean {
  return PATH_NAMES.has(name) || QUERY_NAMES.has(name);
}

function isSecret({ name, bytes }: Attribute): boolean {
  if (name === "pin-source" || name === "passphrasedialog") return /^data:|^(\||exec:).*\s/is.test(decodeText(bytes));
  return /pin|pass|pwd|secret/.test(name);
}

function percentDecode(text: string): Uint8Array {
  const pieces = text.split(/%([0-9a-f]{2})/i);
  return Uint8Array.from(pieces.flatMap((piece, index) => (index % 2 ? parseInt(piece, 16) : [...encodeText(piece)])));
}

function written({ name, bytes, inQuery }: Attribute): string {
  const plain = inQuery ? /[\w.~:[\]@!$'()*+,=/?|-]/ : /[\w.~:[\]@!$'()*+,=&-]/;
  const characters = Array.from(bytes, (byte) => {
    const character = String.fromCharCode(byte);
    return name !== "id" && plain.test(character) ? character : `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  });
  return `${name}=${characters.join("")}`;
}

function parseAttribute(text: string, index: number, inQuery: boolean): Attribute {
  const place = `${inQuery ? "query" : "path"} attribute ${index + 1}`;
  const [, given, value] = /^([\w-]+)=(.*)$/s.exec(text.trim()) ?? fail(`${place} must be written as name=value`);
  const name = OLD_NAMES.get(given.toLowerCase()) ?? given.toLowerCase();
  const what = isStandard(name) ? `${name} (${place})` : place;
  if (/%(?![0-9a-f]{2})/i.test(value)) fail(`${what} has a % without two hex digits; write a percent sign as %25`);
  if (/[#;]/.test(value)) fail(`${what} must have # as %23 and ; as %3B. Query attributes are separated by &`);
  if (inQuery && PATH_NAMES.has(name)) fail(`${what} belongs before the ?`);
  if (!inQuery && QUERY_NAMES.has(name) && !ALSO_IN_PATH.has(name)) fail(`${what} belongs after a ?`);
  const bytes = percentDecode(value);
  const decoded = decodeText(bytes);
  if (name !== "pin-value" && /pin[-_]?value\s*=|[&?;,\s]pin=/i.test(decoded))
    fail(`${what} runs into a PIN; put ? before the first query attribute, and & between them`);
  const form = FORMS.get(name);
  if (form && !form[0].test(decoded)) fail(`${what} must be ${form[1]}`);
  if (name === "library-version" && decoded.split(".").some((part) => Number(part) > 255))
    fail(`${what} must have numbers from 0 to 255`);
  return {
    name,
    bytes: name === "type" ? encodeText(decoded.toLowerCase()) : bytes,
    inQuery: inQuery || QUERY_NAMES.has(name),
  };
}

function parseAttributes(uri: string): Attribute[] {
  if (typeof uri !== "string") fail('it must be a string, such as "pkcs11:token=Archive"');
  const unwrapped = uri.split(/[\r\n]/).map((line) => line.trim());
  const [, path, query] = /^pkcs11:([^?]*)\??(.*)$/is.exec(unwrapped.join("")) ?? fail("it must start with pkcs11:");
  const attributes = [
    ...(path ? path.split(";") : []).map((text, index) => parseAttribute(text, index, false)),
    ...(query ? query.split("&") : []).map((text, index) => parseAttribute(text, index, true)),
  ];
  const seen = new Set<string>();
  for (const { name, inQuery } of attributes) {
    if (inQuery && !isStandard(name)) continue;
    if (seen.has(name)) fail(`${isStandard(name) ? name : "a vendor's path attribute"} is given twice; keep one`);
    seen.add(name);
  }
  if (seen.has("pin-source") && seen.has("pin-value")) fail("it has both pin-source and pin-value; keep one");
  return attributes;
}

/** A parsed PKCS#11 URI. A PIN is kept out of every property, so only `reveal` gives it. */
export class Pkcs11Uri {
  /** The path's attributes, decoded. `id` is in hex. */
  readonly path: Readonly<Record<string, string>>;
  /** The query's attributes, decoded. A vendor's that is repeated gives an array. */
  readonly query: Readonly<Record<string, string | readonly string[]>>;
  /** The attributes that were left out because they may hold a PIN. */
  readonly hidden: readonly string[];
  // A closure, as debuggers can list the content of private fields.
  readonly #attributes: () => readonly Attribute[];

  /** @internal */
  constructor(uri: string) {
    const attributes = parseAttributes(uri);
    const path = new Map<string, string>();
    const query = new Map<string, string[]>();
    for (const { name, bytes, inQuery } of attributes.filter((attribute) => !isSecret(attribute))) {
      if (inQuery) cached(query, name, () => []).push(decodeText(bytes));
      else path.set(name, name === "id" ? hexDigits(bytes) : decodeText(bytes));
    }
    this.path = Object.fromEntries(path);
    this.query = Object.fromEntries([...query].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
    // A vendor's name could itself be a PIN with a separator missing, as in "pin-value1234=".
    this.hidden = attributes.filter(isSecret).map(({ name }) => (isStandard(name) ? name : "(vendor)"));
    this.#attributes = () => attributes;
  }

  /** The text of a hidden attribute, by default the PIN; null if there is none. */
  reveal(name = "pin-value"): string | null {
    const found = this.#attributes().find((attribute) => attribute.name === name);
    return found ? decodeText(found.bytes) : null;
  }

  /** The URI in the form of RFC 7512, without its hidden attributes. */
  toString(): string {
    const shown = this.#attributes().filter((attribute) => !isSecret(attribute));
    const path = shown.filter(({ inQuery }) => !inQuery).map(written);
    const query = shown.filter(({ inQuery }) => inQuery).map(written);
    return `pkcs11:${path.join(";")}${query.length ? "?" : ""}${query.join("&")}`;
  }
}

/** Parses a PKCS#11 URI in the form of RFC 7512, or of Solaris. It reads no file and runs no program. */
export function parseUri(uri: string): Pkcs11Uri {
  return new Pkcs11Uri(uri);
}
