// What was asked while every-key-v1.rec was recorded. Every later release must replay it, so neither is ever changed.

const pick = (object, names) => object && Object.fromEntries(names.split(" ").map((name) => [name, object[name]]));
const symbolFacts = (symbol) => ({ ...pick(symbol, "name kind address size file module"), type: symbol.type.name });

function failure(action) {
  try {
    return { unexpected: String(action()) };
  } catch (error) {
    return error.message;
  }
}

/** Each question, by name, as a function that gives plain data. */
export function questions(seicento, core) {
  const { disassemble, dladdr, dlinfo, dlsym, environmentOf, errnoOf, programEnds, toBundle } = seicento;
  const frame = (index = 0) => core.crashedThread.backtrace().at(index);
  const firstTwo = (table, change) => [0, 1].map((index) => change(table.at(index)));
  const shows = (subject, pattern) => toBundle(subject)["text/plain"].match(pattern)?.[0] ?? null;
  const found = (symbol) => ({ ...pick(symbol, "name version address"), module: String(symbol.module) });
  const variables = (table) => table.toArray().map(({ name, value }) => `${name}=${value}`);
  return {
    registers: () => pick(core.crashedThread.registers, "rip rsp rdi rsi"),
    backtrace: () => firstTwo(core.crashedThread.backtrace(), (one) => pick(one, "pc function file line module kind")),
    arguments: () => frame().arguments,
    locals: () =>
      frame()
        .locals()
        .toArray()
        .map(({ name, kind, type }) => [name, kind, type.name]),
    "a local": () => frame().eval("net").read(),
    "a local type": () => frame().eval("sizeof(cents)").read(),
    "a static that hides another": () => [frame(0).eval("count").read(), frame(1).eval("count").read()],
    "a static in a named file": () => frame().eval("'post.c'::count").read(),
    "a variable without an address": () => core.variable("fee").read(),
    "a thread-local": () => core.eval("depth").read(),
    "a type": () => core.type("struct entry").fields.map(({ name, offset, type }) => [name, offset, type.name]),
    "all types": () => firstTwo(core.namespace.types(), (type) => type.name),
    "a symbol": () => symbolFacts(core.namespace.symbol("wages")),
    "a symbol in a file": () => symbolFacts(core.namespace.symbol("count", { file: "post.c" })),
    "a symbol at an address": () => symbolFacts(core.symbolAt(frame().pc)),
    "symbols of one name": () => firstTwo(core.namespace.findSymbols("count"), symbolFacts),
    "all symbols": () => firstTwo(core.symbols, symbolFacts),
    "the first names": () => [shows(core.namespace, /struct entry/), shows(core.namespace, /deregister_tm_clones/)],
    "a missing symbol": () => failure(() => core.variable("wagez")),
    "a missing symbol in a file": () => failure(() => core.variable("wages", { file: "post.c" })),
    "a missing type": () => failure(() => core.namespace.type("struct entri")),
    "a missing source file": () => failure(() => core.addressesOf("none.c", 1)),
    memory: () => [
      core.eval("wages.next->name").string(),
      core.eval("wages.next->amount").read(),
      core.eval("state").toJS(),
    ],
    "mapped memory": () => [core.memory.isMapped(frame().pc, 4), core.memory.isMapped(8)],
    "a line": () => pick(core.sourceAt(frame().pc), "file line"),
    "a line's addresses": () => core.addressesOf("post.c", 10),
    "source text": () => shows(frame(), /\*total \+= net;/),
    // Only the symbol's low bit is looked at, so the code need not be Arm's.
    "Arm or Thumb": () => disassemble(frame(), { machine: "Arm" }).instructions.at(0).address,
    environment: () => variables(environmentOf(core)),
    "the first environment": () => variables(environmentOf(core, { initial: true })),
    errno: () => errnoOf(core).number,
    "a program's ends": () => pick(programEnds(core), "etext edata end"),
    dlsym: () => found(dlsym(core, "post")),
    "dlsym of a version": () => found(dlsym(core, "puts", { version: "GLIBC_2.2.5" })),
    "dlsym after a module": () => found(dlsym(core, "puts", { after: "libpost.so" })),
    "dlsym without a thread": () => found(dlsym(core, "post", { thread: null })),
    dladdr: () => dladdr(core, frame().pc),
    dlinfo: () => [dlinfo(core, "libpost.so").origin, dlinfo(core, "libpost.so").linkMap.address],
  };
}

/** `answer` as JSON holds it, with each bigint as text that ends in "n". */
export function asJson(answer) {
  return JSON.parse(JSON.stringify(answer, (_, part) => (typeof part === "bigint" ? `${part}n` : part)));
}
