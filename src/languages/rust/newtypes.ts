// Rust wraps a pointer or a count in layers of structs with one member, and each version has different layers.
import type { Field } from "../../ctypes/members.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import type { Value } from "../../domain/value.js";
import { cached } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import { findField, unknownLayout } from "../layout.js";

const cores = new WeakMap<CType, Field>();

function findCore(type: CType): Field {
  let core: Field = { name: null, type, offset: 0 };
  for (let depth = 0; isStruct(core.type.resolved) && !findField(core.type, "data_ptr|vtable"); depth++) {
    checkNesting(depth, "A type");
    // `None` is the null of an optional pointer, and markers take no room.
    const inner = core.type.fields.find((field) => field.name !== "None" && field.type.knownSize !== 0);
    if (!inner || inner.offset === null) throw unknownLayout();
    core = { name: null, type: inner.type, offset: core.offset! + inner.offset };
  }
  return core;
}

/** The number, pointer or fat pointer inside all the layers of a type. */
export function coreField(type: CType): Field {
  return cached(cores, type, () => findCore(type));
}

/** That part of a value. */
export function unwrapped(value: Value): Value {
  return value.member(coreField(value.type));
}
