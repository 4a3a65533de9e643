import { isSlice, sliceOf, slicePointer } from "../slices.js";
import type { Value } from "../value.js";
import { checkRule, type Printer } from "./printer.js";

/** Reads the slices and strings of Rust and Go. It is always in force, because `view` knows them too. */
export const SLICE_PRINTER: Printer = {
  type: (type) => isSlice(type),
  read(value) {
    const elements = (): Value => {
      const slice = sliceOf(value);
      checkRule(slice !== null, "its length is negative");
      return slice.elements;
    };
    if (isSlice(value.type, "text")) return { kind: "text", text: elements };
    const pointer = slicePointer(value)!.type.resolved;
    return {
      kind: "sequence",
      elementType: pointer.kind === "pointer" ? pointer.target : undefined,
      length: () => {
        const array = elements().type;
        return array.kind === "array" ? array.length! : 0;
      },
      at: (index) => value.index(index),
    };
  },
};
