// Recognises a gdb command that was typed as a cell, and gives the cell that does the same.
import { sourceOf } from "../domain/c/source.js";
import { typeOfSource } from "../domain/c/evaluate.js";
import { Domain } from "../domain/domain.js";
import { Process } from "../program/process.js";
import { ElfFile } from "../targets/elf-file.js";
import { GdbTarget } from "../targets/gdb/gdb-target.js";
import { quietly, scopeOf } from "./completion/follow.js";
import { isInstance } from "./completion/peek.js";
import { shellWords } from "./magics/programs.js";

const FRAMES_SEARCHED = 32;
const UNIT_SIZES: Record<string, number> = { b: 1, h: 2, w: 4, g: 8 };

const quote = JSON.stringify;

/** The expressions that stand for the notebook's own targets. */
interface Targets {
  /** The statements that make `process` and `live`, or nothing if the notebook has them. */
  toOpen: string;
  toLaunch: string;
  process: string;
  live: string;
  /** A process if there is one, and otherwise any domain. */
  domain: string;
  thread: string;
  /** The code that evaluates a C expression: in the innermost frame that knows its names, unless they are global. */
  evaluate(expression: string): string;
  /** Whether `text` is the name of a type. */
  isType(text: string): boolean;
}

/** `rest` is what follows the command's word, and `format` what follows its slash. */
type Translation = (targets: Targets, rest: string, format: string) => string | null;

function examine({ domain, evaluate }: Targets, rest: string, format: string): string {
  const [, digits, letters] = /^(\d*)(.*)$/.exec(format)!;
  const count = Number(digits || 1);
  const value = evaluate(`(char *)(${rest || "$sp"})`).replace(/\(char \*\)\(([$&]?\w+)\)/, "(char *)$1");
  const address = /^(0x[\da-f]+|\d+)$/i.test(rest) ? `${rest}n` : `${value}.read()`;
  if (letters.includes("i")) return `disassemble(${domain}, ${address}, { count: ${count} })`;
  if (letters.includes("s")) return `${value}.string()`;
  const unit =
    UNIT_SIZES[/[bhwg]/.exec(letters)?.[0] ?? (letters.includes("a") ? "g" : letters.includes("c") ? "b" : "w")];
  return `hexdump(${domain}, ${address}, ${count * unit})`;
}

function typeOf({ domain, evaluate, isType }: Targets, rest: string, format: string): string {
  const type = isType(rest) || !rest ? `${domain}.type(${quote(rest || "struct name")})` : `${evaluate(rest)}.type`;
  return format.includes("o") ? `layout(${type})` : type;
}

function breakAt({ live }: Targets, rest: string): string {
  const [, place, condition] = /^(.*?)(?:\s+if\s+(.*))?$/.exec(rest)!;
  const location = /^\*\s*(0x[\da-f]+|\d+)$/i.test(place) ? `${place.slice(1).trim()}n` : quote(place || "main");
  return `${live}.breakAt(${location}${condition ? `, (frame) => frame.eval(${quote(condition)}).read()` : ""})`;
}

/** What `info` can be asked, by the shortest abbreviation of each subject and then its whole name. */
const INFO: [shortest: string, whole: string, translate: Translation][] = [
  [
    "r",
    "registers",
    ({ thread }, rest) => `${thread}.registers${/^\$?\w+$/.test(rest) ? `.${rest.replace("$", "")}` : ""}`,
  ],
  ["all", "all-registers", ({ thread }) => `${thread}.registers`],
  ["th", "threads", ({ process }) => `${process}.threads`],
  ["lo", "locals", ({ process }) => `${process}.backtrace()[0].locals()`],
  ["ar", "args", ({ process }) => `${process}.backtrace()[0].locals().filter({ kind: "argument" })`],
  ["f", "frame", ({ process }) => `${process}.backtrace()[0]`],
  ["s", "stack", ({ process }) => `${process}.backtrace()`],
  ["sh", "sharedlibrary", ({ process }) => `${process}.modules`],
  ["proc", "proc", ({ process }) => `${process}.mappings`],
  ["fil", "files", ({ process }) => `${process}.mappings`],
  ["aux", "auxv", ({ process }) => `${process}.auxv`],
  ["b", "breakpoints", ({ live }) => `${live}.breakpoints`],
  ["wat", "watchpoints", ({ live }) => `${live}.breakpoints`],
  ["sy", "symbol", ({ domain, evaluate }, rest) => `whatIs(${domain}, ${evaluate(rest || "$pc")})`],
  ["ad", "address", ({ domain }, rest) => `${domain}.variable(${quote(rest)}).address`],
  [
    "li",
    "line",
    ({ domain, evaluate }, rest) =>
      `${domain}.sourceAt(${evaluate(`(char *)${rest.replace("*", "") || "$pc"}`)}.read())`,
  ],
  ["fu", "functions", ({ domain }, rest) => symbols(domain, "function", rest)],
  ["va", "variables", ({ domain }, rest) => symbols(domain, "variable", rest)],
  ["ty", "types", ({ domain }, rest) => `${domain}.namespace.types()${rest && `.filter({ name: ${regex(rest)} })`}`],
];

function regex(text: string): string {
  return `/${text.replaceAll("/", "\\/")}/`;
}

function symbols(domain: string, kind: string, pattern: string): string {
  return `${domain}.symbols.filter({ kind: "${kind}"${pattern && `, name: ${regex(pattern)}`} })`;
}

const info: Translation = (targets, rest) => {
  const [, subject, more] = /^(\S*)\s*(.*)$/.exec(rest)!;
  const entry = INFO.find(([shortest, whole]) => subject.startsWith(shortest) && whole.startsWith(subject));
  return entry ? entry[2](targets, more, "") : targets.process;
};

const backtrace: Translation = ({ process }, rest) => {
  if (rest.endsWith("full")) return `${process}.backtrace().forEach((frame) => display(frame))`;
  return `${process}.backtrace()${/^-?\d+$/.test(rest) ? `.slice(${rest.startsWith("-") ? rest : `0, ${rest}`})` : ""}`;
};

const thread: Translation = ({ process, thread }, rest) => {
  if (rest.startsWith("apply")) return `groupThreads(${process})`;
  return /^[1-9]\d*$/.test(rest) ? `${process}.threads[${Number(rest) - 1}]` : thread;
};

const disassembly: Translation = ({ process, domain, evaluate }, rest) => {
  const start = rest
    .replace(/^\/\w+\s*/, "")
    .split(",")[0]
    .trim();
  if (!start) return `disassemble(${process}.backtrace()[0])`;
  const where = /^0x[\da-f]+$/i.test(start) ? `${start}n` : /^[\w:]+$/.test(start) ? quote(start) : null;
  return `disassemble(${domain}, ${where ?? `${evaluate(start)}.read()`})`;
};

const frameAt =
  (usual: number): Translation =>
  ({ process }, rest) =>
    `${process}.backtrace()[${/^\d+$/.test(rest) ? rest : usual}]`;

/** Each command by its names. One that is null for what it was given is not taken for gdb's. */
const COMMANDS: [names: string, translate: Translation][] = [
  ["bt backtrace where", backtrace],
  [
    "p print inspect output call display",
    ({ evaluate }, rest, format) => (rest ? (format === "x" ? `hex(${evaluate(rest)}.read())` : evaluate(rest)) : null),
  ],
  ["x", (targets, rest, format) => (rest || format ? examine(targets, rest, format) : null)],
  ["i info", info],
  ["ptype whatis", typeOf],
  ["b br break tbreak hbreak", breakAt],
  ["watch", ({ live, evaluate }, rest) => `${live}.watch(${evaluate(rest || "name")})`],
  ["d delete", ({ live }) => `${live}.breakpoints.toArray().forEach((breakpoint) => breakpoint.remove())`],
  ["c cont continue r run", ({ live }) => `${live}.cont(); ${live}.wait()`],
  ["start", ({ live }) => `${live}.runTo("main")`],
  ["s step", ({ live }) => `${live}.stepLine()`],
  ["n next", ({ live }) => `${live}.next()`],
  ["si stepi ni nexti", ({ live }) => `${live}.step()`],
  ["fin finish", ({ live }) => `${live}.finish()`],
  ["u until advance", ({ live }, rest) => (rest ? `${live}.runTo(${quote(rest)})` : `${live}.next()`)],
  ["interrupt", ({ live }) => `${live}.stop()`],
  ["detach", ({ live }) => `${live}.detach()`],
  ["kill", ({ live }) => `${live}.close()`],
  ["f frame down l list", frameAt(0)],
  ["up", frameAt(1)],
  ["t thread", thread],
  ["disas disass disassemble", disassembly],
  ["set", ({ evaluate }, rest) => (rest.includes("=") ? evaluate(rest.replace(/^var(iable)?\s+/, "")) : null)],
  ["file", (_, rest) => (rest ? `const program = openElf(${quote(shellWords(rest)[0])})` : null)],
  ["core core-file", (_, rest) => (/^[\w./~-]+$/.test(rest) ? `const core = openCore(${quote(rest)})` : null)],
  ["attach", (_, rest) => (/^\d+$/.test(rest) ? `const app = attach(${rest}, { stop: true })` : null)],
  ["target", (_, rest) => (/remote \S/.test(rest) ? `const app = connectGdb(${quote(rest.split(/\s+/)[1])})` : null)],
  ["gcore generate-core-file", ({ process }, rest) => `saveCore(${process}, ${quote(rest || "core")})`],
];

/** Commands that are taken for gdb's by themselves. Any other bare word is more likely a variable that was never made. */
const UNMISTAKABLE = /^(bt|backtrace|break|continue|ptype|whatis|disas|stepi|nexti|finish|gcore|info)$/;

const LIVE_COMMAND = /^[^.(]+\.(break|watch|cont|runTo|step|next|finish|stop|detach|close)/;

/** `variables` are in the order in which they were made, and the latest target of each kind is taken. */
function targetsAmong(variables: ReadonlyMap<string, unknown>): Targets {
  const latest = (kind: { prototype: object }): string | undefined =>
    [...variables.keys()].findLast((name) => isInstance(variables.get(name), kind));
  const [live, named, file] = [latest(GdbTarget), latest(Process), latest(ElfFile)];
  const owner = named ?? latest(Domain) ?? file;
  const target = owner && variables.get(owner);
  const unused = (name: string): string => (variables.has(name) ? unused(`${name}2`) : name);
  const process = named ?? unused("core");
  const program = file ?? (named ? `${named}.modules[0].file` : '"./app"');
  const domain = owner === undefined ? process : owner === file ? `${file}.domain` : owner;
  const knows = (subject: unknown, text: string): boolean =>
    quietly(() => typeOfSource(sourceOf(text), scopeOf(subject)!)) !== null;
  const stopped = isInstance(target, Process) ? quietly(() => target.crashedThread) : null;

  return {
    toOpen: named ? "" : `const ${process} = openCore("core"); `,
    toLaunch: live ? "" : `const ${unused("app")} = launch(${program}); `,
    process,
    domain,
    live: live ?? unused("app"),
    thread: `${process}.${stopped || !named ? "crashedThread" : "threads[0]"}`,
    isType: (text) =>
      /^(struct|union|enum|class) /.test(text) ||
      (!knows(target, text) && Boolean(target) && quietly(() => scopeOf(target)!.domain.type(text)) !== null),
    evaluate(expression) {
      const frames =
        stopped && !knows(target, expression) && quietly(() => stopped.backtrace().slice(0, FRAMES_SEARCHED).toArray());
      const index = frames ? frames.findIndex((frame) => knows(frame, expression)) : -1;
      return `${index < 0 ? domain : `${process}.backtrace()[${index}]`}.eval(${quote(expression)})`;
    },
  };
}

/** For a cell that could not run, one line that says what to write if it is a gdb command; otherwise null. */
export function gdbAdvice(code: string, variables: ReadonlyMap<string, unknown>): string | null {
  const line = code.trim().replace(/^\(gdb\) */, "");
  const [, word, format = "", rest = ""] = /^([a-z-]+)(?: ?\/(\d*[a-z]*))?(?:\s+(\S.*))?$/.exec(line) ?? [];
  const translate = COMMANDS.find(([names]) => names.split(" ").includes(word))?.[1];
  // An operator after the word shows that it was meant as a variable, as in `x = 1` or `n + 1`.
  if (!translate || /^([=+<>?|%^.,]|[-*/&] |&&|!=|in |instanceof )/.test(rest)) return null;
  const targets = targetsAmong(variables);
  const cell = translate(targets, rest, format);
  if (!cell) return null;
  const uses = (name: string): boolean => cell.match(/"(?:\\.|[^"])*"|(?<!const )\b[\w$]+/g)!.includes(name);
  const isLive = LIVE_COMMAND.test(cell);
  const opening = isLive ? targets.toLaunch : uses(targets.process) ? targets.toOpen : "";
  const isLikely = rest || format || UNMISTAKABLE.test(word) || (!opening && (isLive || word.length > 1));
  return isLikely ? `${word} is a gdb command. Here, write: ${opening}${cell}` : null;
}
