// `seicento/cqct`: Cinquecento's libraries under their original names.

// What the libraries need from the language
export { c32be, c32le, c64be, c64le, cllp64be, cllp64le, clp64be, clp64le } from "../ctypes/roots.js";
export { mkdom } from "./domains.js";

// The libraries. Whatever a file behind `export *` exports is public.
export * from "./asutil.js";
export * from "./core.js";
export { refine } from "./dynamictypes.js";
export * from "./elf-printing.js";
export * from "./elf-symbols.js";
export * from "./elf.js";
export * from "./gdb.js";
export * from "./nsgraph.js";
export * from "./nsutil.js";
export { objectStr, objectStr as objectstr } from "./object-str.js";
export * from "./rangeset.js";
export * from "./rbtree.js";
export * from "./re.js";
export { snamesns } from "./snames.js";
