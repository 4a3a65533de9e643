// The shape of each answer in a journal. A recording's answers are checked against these as they are replayed.
import { isType } from "../../ctypes/types.js";
import { Value } from "../../domain/value.js";
import { address, big, flag, instanceOf, integer, listOf, nullable } from "./schema.js";
import { oneOf, optional, recordOf, shape, text } from "./schema.js";

export { address, flag, integer, listOf, nullable, optional, text };

/** A type. */
export const type = instanceOf(isType);
/** A value. */
export const value = instanceOf((data): data is Value => data instanceof Value);
/** Registers by name. */
export const registers = recordOf(big);
/** A place in the source. */
export const source = shape({ file: text, line: integer, column: optional(integer) });
/** A row of a line table. */
export const lineAddress = shape({ line: integer, address });
/** A source file that was found. */
export const sourceFile = shape({ path: text, lineCount: integer });
/** What `programEnds` gives. */
export const ends = shape({ etext: address, edata: address, end: address });
/** An argument or local variable. */
export const local = shape({ name: text, kind: oneOf("argument", "local"), type, value });

/** A symbol, without the facts that take a search. */
export const symbol = shape({
  name: text,
  kind: oneOf("variable", "function", "constant"),
  address: nullable(address),
  value: optional(big),
  external: flag,
  module: optional(nullable(text)),
  unplaced: optional(text),
  threadOffset: optional(big),
});

/** A frame, without its variables. */
export const frame = shape({
  pc: address,
  function: nullable(text),
  source: nullable(source),
  module: nullable(text),
  kind: oneOf("call", "inlined", "signal", "tail call", "entry", "user"),
  guessed: flag,
  registers,
  frameAddress: nullable(big),
  savedAt: registers,
  hasNames: flag,
});

/** What `dlsym` gives. */
export const dlSymbol = shape({
  name: text,
  version: nullable(text),
  module: text,
  kind: oneOf("function", "indirect function", "variable", "thread-local", "label"),
  address: nullable(address),
  reason: optional(text),
});

/** What `dladdr` gives. */
export const dlAddress = shape({ file: text, base: address, symbol: nullable(text), address: nullable(address) });

/** The facts behind `dlinfo`. */
export const dlInfo = shape({
  linkMap: nullable(address),
  origin: text,
  folders: listOf(shape({ path: text, source: oneOf("RPATH", "LD_LIBRARY_PATH", "RUNPATH", "default") })),
  scope: listOf(text),
});
