import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { noteLoaded } from "../../domain/inventory.js";
import { checkString } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { normaliseText, readTextFile } from "../../support/files.js";
import { didYouMean } from "../../support/suggest.js";
import { quote, visible } from "../../support/text.js";
import { mechanism, mechanismName } from "./mechanisms.js";

/** One line of pkcs11.conf: a provider, "metaslot" or "fips-140". */
export interface Pkcs11ConfEntry {
  readonly line: number;
  /** A library's path, with any `$ISA` left in it. */
  readonly name: string;
  /** Whether `mechanisms` are the only ones enabled, or the only ones disabled. */
  readonly policy: "enabledlist" | "disabledlist";
  /** By name, or in hex if they have none. */
  readonly mechanisms: readonly string[];
  /** Whether the provider's random numbers are turned off. */
  readonly noRandom: boolean;
  /** The metaslot and FIPS settings, such as `metaslot_status`. */
  readonly settings: Readonly<Record<string, string>>;
}

const LISTS = ["enabledlist", "disabledlist"];
const SWITCHES = ["metaslot_status", "metaslot_auto_key_migrate", "fips_status"];
const KEYS = [...LISTS, ...SWITCHES, "metaslot_token", "metaslot_slot", "NO_RANDOM"];
const COLUMNS = ["line", "name", "policy", "mechanisms", "noRandom", "settings"];

function fail(problem: string): never {
  throw new SeicentoError(problem);
}

function splitAt(text: string, mark: string): [string, string | null] {
  const at = text.indexOf(mark);
  return at < 0 ? [text.trim(), null] : [text.slice(0, at).trim(), text.slice(at + 1).trim()];
}

function items(text: string | null | undefined, separator: string): string[] {
  return (text ?? "").split(separator).filter((item) => item.trim());
}

function parseOptions(text: string | null): Map<string, string> {
  const options = new Map<string, string>();
  for (const option of items(text, ";")) {
    const [key, value] = splitAt(option, "=");
    if (!KEYS.includes(key))
      fail(`There is no setting ${quote(key)}.${didYouMean(key, KEYS) || ` Use one of ${KEYS.join(", ")}.`}`);
    if (options.has(key)) fail(`${key} is given twice; keep one`);
    if ((key === "NO_RANDOM") !== (value === null)) fail(`${key} ${value === null ? "needs" : "takes no"} = and value`);
    if (SWITCHES.includes(key) && value !== "enabled" && value !== "disabled")
      fail(`${key} must be enabled or disabled`);
    options.set(key, value ?? "");
  }
  return options;
}

function parseEntry(text: string, line: number): Pkcs11ConfEntry {
  const [name, rest] = splitAt(text, ":");
  if (!/^(metaslot|fips-140|\/[^;=#\p{Cc}]+)$/u.test(name))
    fail("An entry must start with a library's absolute path, metaslot or fips-140, with a colon before any settings");
  const options = parseOptions(rest);
  if (LISTS.every((key) => options.has(key))) fail("An entry cannot have both enabledlist and disabledlist; keep one");
  const policy = options.has("enabledlist") ? "enabledlist" : "disabledlist";
  return {
    line,
    name,
    policy,
    mechanisms: items(options.get(policy), ",").map((item) => mechanismName(mechanism(item))),
    noRandom: options.has("NO_RANDOM"),
    settings: Object.fromEntries([...options].filter(([key]) => key !== "NO_RANDOM" && !LISTS.includes(key))),
  };
}

/** The entries in the text of a Solaris pkcs11.conf. `file` names it in errors. */
export function parseConf(text: string, file = "pkcs11.conf"): Table<Pkcs11ConfEntry> {
  checkString("parseConf", file, "the name of the file");
  if (typeof text !== "string") fail("pkcs11.parseConf needs text; for a file, use pkcs11.readConf(path)");
  const entries = new Map<string, Pkcs11ConfEntry>();
  for (const [index, line] of normaliseText(text).split("\n").entries()) {
    if (/^\s*(#|$)/.test(line)) continue;
    const failHere = (problem: string): never => fail(`${visible(file)}:${index + 1}: ${problem}`);
    const entry = attempt(
      () => parseEntry(line, index + 1),
      (error) => failHere(error.message),
    );
    const earlier = entries.get(entry.name);
    if (earlier) failHere(`${quote(entry.name)} is already on line ${earlier.line}; keep one`);
    entries.set(entry.name, entry);
  }
  return new Table(arrayRows([...entries.values()]), { columns: COLUMNS.map((name) => ({ name })) });
}

/** The entries of a Solaris pkcs11.conf file. */
export function readConf(path: string): Table<Pkcs11ConfEntry> {
  if (typeof path !== "string") fail('pkcs11.readConf needs a path, such as "/etc/crypto/pkcs11.conf"');
  const text = readTextFile(path);
  const entries = parseConf(text, path);
  noteLoaded({ name: path, kind: "pkcs11.conf", machine: null, size: BigInt(Buffer.byteLength(text)), buildId: null });
  return entries;
}
