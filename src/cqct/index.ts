// `seicento/cqct`: Cinquecento's libraries under their original names, one file for each.
export { c32be, c32le, c64be, c64le, cllp64be, cllp64le, clp64be, clp64le } from "../ctypes/roots.js";
export { mkdom } from "./domains.js";
export { refine } from "./dynamictypes.js";
export * from "./nsgraph.js";
export { objectStr, objectStr as objectstr } from "./object-str.js";
export * from "./core.js";
export * from "./elf.js";
export * from "./elf-printing.js";
export * from "./elf-symbols.js";
export * from "./gdb.js";
export * from "./nsutil.js";
export * from "./asutil.js";
export * from "./rangeset.js";
export * from "./rbtree.js";
export * from "./re.js";
export { snamesns } from "./snames.js";
