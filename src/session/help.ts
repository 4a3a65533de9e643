// What `help` shows, and the advice that errors get.
import * as library from "../index.js";
import { wrongArgument } from "../support/arguments.js";
import { peekProperty, prototypeChain } from "./completion/peek.js";
import type { CellError } from "./contract.js";

/** The one-screen guide that `help()` shows. */
export const guide = `Seicento looks inside programs. Cells are TypeScript, and the whole library is in scope.
They run with your full rights. New here? Start with tour.ipynb, or docs/guide.md in the repository.

Open a file
  const ls = openElf("/bin/ls")
  ls.sections, ls.segments, ls.symbols     tables: filter, sortBy, select, countBy, toCSV
  ls.header                                a struct tree
  hexdump(ls.header)                       its bytes, coloured by field
  layout(ls.header)                        its offsets, holes and cache lines
  domains()                                what this session has loaded

Explain a crash
  const core = openCore("core")            show it for the cause, backtrace and source; kernels too
  core.backtrace()[0]                      a frame, with locals() and eval()
  walkList(core.eval("queue->head"))       also findString, findPointers, whatIs, groupThreads
  core.variable("queue").view.head         plain JavaScript; .contents reads C++, Rust and Go too
  pointerGraph(core.variable("queue"))     also tree, heapOf, memoryMap, disassemble, diff

Watch it run
  const app = launch("./app")              or connectGdb("host:port"); attach(pid) only reads
  app.breakAt("main"); app.cont()          then app.wait(); also watch, next, stepLine and finish

Evaluate C
  core.eval("queue->head->weight")         one expression, at the target's widths
  %%c core                                 as a cell's first line: the rest is C, one expression to a line

Cells
  The last expression is shown and kept in _; display(x) shows something at once.
  Variables, types and imports last from cell to cell, await works, and an interrupt keeps your variables.
  The checker knows the target's structs. It warns, and stops only a cell that could not run.
  !ls, %%sh, %time, %cd, %whos             as in IPython; %%cc app compiles a cell of C or C++
  help(openElf) or ?openElf                documentation; Tab completes, and Shift+Tab describes`;

/** `value` as a member of one of the library's classes or namespaces, as in `Domain.prototype.eval`. */
function memberName(value: unknown): string | undefined {
  for (const [name, exported] of Object.entries(library)) {
    const prototype = peekProperty(exported, "prototype");
    const holder = prototype ?? exported;
    const [key] = Object.entries(Object.getOwnPropertyDescriptors(holder)).find(([, one]) => one.value === value) ?? [];
    if (key) return `${name}${prototype ? ".prototype" : ""}.${key}`;
  }
  return undefined;
}

/** An expression for `subject` that the compiler can describe. A string is taken to be one already. */
export function nameForHelp(subject: unknown, variables: ReadonlyMap<string, unknown>): string {
  if (typeof subject === "string") return subject.trim();
  const globals = Object.getOwnPropertyNames(globalThis).map((name) => [name, peekProperty(globalThis, name)] as const);
  const nameOf = (value: unknown): string | undefined =>
    [...variables, ...globals].find(([name, known]) => known === value && name !== "_")?.[0];
  const classes = [...prototypeChain(subject)].map((link) => peekProperty(link, "constructor"));
  const name =
    nameOf(subject) ?? (typeof subject === "function" ? memberName(subject) : classes.map(nameOf).find(Boolean));
  if (name) return name;
  throw wrongArgument(
    "help",
    'a function, a class, an object or a name, as in help(openElf) or help("core.eval")',
    subject,
  );
}

/** If `error` comes from calling a variable that hides one of the library's functions, adds how to get that back. */
export function withShadowingAdvice(error: CellError, peek: (name: string) => unknown): CellError {
  const [, called, early] =
    /^(\w+) is not a (?:function|constructor)|^Cannot access '(\w+)' before/.exec(error.message) ?? [];
  const name = called ?? early;
  const own: unknown = name && Object.hasOwn(library, name) && Reflect.get(library, name);
  if (!name || typeof own !== "function") return error;
  const cure =
    early || peek(name) === own
      ? "Give the variable another name."
      : `To get it back, run: import { ${name} } from "seicento"`;
  const message = `${error.message}. Your variable ${name} has shadowed Seicento's ${name}(). ${cure}`;
  return { ...error, message, traceback: [`${error.name}: ${message}`, ...error.traceback.slice(1)] };
}
