// Compares every variable with what gdb prints, in any language, by reducing both to numbers, words and brackets.
import path from "node:path";
import { enumName } from "../../../src/ctypes/enum-names.js";
import { SeicentoError } from "../../../src/index.js";
import { run } from "../support/tools.js";

const SCRIPT = path.join(import.meta.dirname, "gdb-values.py");

function gdbWords(text: string): string[] {
  const bare = text
    .replace(/\(PTR TO -> \(.*?\)\) (?=0x)|^\(.*\) (?=0x)/g, "")
    .replace(/(0x[0-9a-f]+) ("[^"]*"|'[^']*')/g, "$1")
    .replace(/\b(\d+) '.'/g, "$1")
    .replace(/[\w-]+ (=>|=) /g, "")
    .replace(/\b([A-Za-z]\w*\.)+(?=[a-z])/g, "")
    .replace(/\.(TRUE|FALSE)\./g, (_, word) => word.toLowerCase());
  const words = bare.match(/<[^>]*>|(4_)?'[^']*'|"[^"]*"|[(){}]|[^\s,(){}]+/g) ?? [];
  return words.map((word) => {
    if (/['"]$/.test(word)) return JSON.stringify(word.replace(/^(4_)?.|.$/g, "").replaceAll("\\000", "\0"));
    return { "{": "(", "}": ")" }[word] ?? word;
  });
}

function ourWords(value): string[] {
  const type = value.type.resolved;
  if (value.place.kind === "missing" && value.place.reason.startsWith("not a")) return [`<${value.place.reason}>`];
  if (type.kind === "pointer") return [`0x${value.read().toString(16)}`];
  if (type.kind === "array") {
    const plain = value.toJS();
    if (typeof plain === "string") return [JSON.stringify(plain)];
    return ["(", ...plain.flatMap((_, index) => ourWords(value.index(index))), ")"];
  }
  if (["struct", "union", "complex"].includes(type.kind))
    return ["(", ...value.liveFields().flatMap((field) => ourWords(value.member(field))), ")"];
  const number = value.read();
  if (type.kind === "enum") return [enumName(type, BigInt(number)) ?? String(number)];
  return [type.encoding === "boolean" ? String(Boolean(number)) : String(number)];
}

/**
 * The names of the variables that `functionName` sees, by whether we agree with gdb, refuse them, or say something else.
 * `skipped` has those that crash gdb.
 */
export function compareWithGdb(program: string, corePath: string, frame, functionName: string, skipped = "") {
  const env = { ...process.env, FUNCTION: functionName, SKIPPED: skipped, DEBUGINFOD_URLS: "" };
  const output = run("gdb", ["-nx", "-batch", "-x", SCRIPT, program, corePath], {
    env,
    timeout: 20_000,
    killSignal: "SIGKILL",
  });
  const outcome = { equal: [] as string[], refused: [] as string[], different: {} as Record<string, string> };
  for (const { name, text } of JSON.parse(/^VALUES (.*)/m.exec(output)![1])) {
    const short = name.split("::").at(-1);
    try {
      const value = frame.locals?.().find((local) => local.name === short)?.value ?? frame.eval(name);
      const [ours, theirs] = [ourWords(value).join(" "), gdbWords(text).join(" ")];
      if (text.includes("optimized out") && ours === "( )") continue;
      if (ours === theirs) outcome.equal.push(short);
      else outcome.different[short] = `${ours}, but gdb has ${theirs}`;
    } catch (error) {
      if (!(error instanceof SeicentoError)) throw error;
      if (!/optimized out|error reading/.test(text)) outcome.refused.push(short);
    }
  }
  return outcome;
}
