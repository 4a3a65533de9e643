import { findBytes, findPointers, findString, openCore } from "seicento";

const [core, kind, needle] = process.argv.slice(2);
const find = { string: findString, bytes: findBytes, pointers: findPointers }[kind];
const matches = find(openCore(core), kind === "pointers" ? BigInt(needle) : needle);
console.log(Array.from(matches, ({ address }) => address.toString(16)).join(" "));
