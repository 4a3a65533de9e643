// What a Rust vtable or a Go type descriptor says of a value is in DWARF, which gives the address of each.
import { AT, TAG } from "../../../dwarf/constants.js";
import type { DebugInfo } from "../../../dwarf/debug-info.js";
import type { Entry } from "../../../dwarf/entry.js";
import { qualifiedName } from "../../../dwarf/qualified-names.js";
import { calculate, optimisedOut } from "../../../dwarf/expression.js";
import type { Abi } from "../../../ctypes/abi.js";

const AT_GO_RUNTIME_TYPE = 0x2904;

/** The entry of the type that is described at each unbiased address. It is null where two types share one. */
type Descriptors = Map<bigint, (() => Entry) | null>;

/** Entries are not kept, so this finds one again. */
function finderOf({ unit, offset }: Entry): () => Entry {
  return () => unit.entry(offset);
}

/** Go's linker writes every type in one unit. It gives each descriptor's offset from `start`. */
function addGoTypes(found: Descriptors, root: Entry, start: bigint): void {
  for (const entry of root.children()) {
    const place = entry.raw(AT_GO_RUNTIME_TYPE);
    if (typeof place !== "bigint" || place === 0n) continue;
    found.set(start + place, finderOf(entry));
  }
}

function addRustVtables(found: Descriptors, root: Entry, abi: Abi): void {
  const read = (): never => {
    throw optimisedOut();
  };
  for (const entry of root.children()) {
    if (entry.tag !== TAG.variable || !entry.name?.endsWith("{vtable}")) continue;
    const [location, type] = [entry.block(AT.location), entry.type?.reference(AT.containing_type)];
    if (!location || !type) continue;
    const address = calculate(location, { abi, bias: 0n, read }, entry.unit);
    // The linker may merge the vtables of two types that behave alike, and then neither can be trusted.
    const earlier = found.get(address);
    const isShared = earlier === null || (earlier !== undefined && qualifiedName(earlier()) !== qualifiedName(type));
    found.set(address, isShared ? null : finderOf(type));
  }
}

/** The types of a module by their descriptors. `goTypes` is the unbiased address of Go's `runtime.types`. */
export function typeDescriptors(debugInfo: DebugInfo | null, abi: Abi, goTypes: bigint | null): Descriptors {
  const found: Descriptors = new Map();
  for (const unit of debugInfo?.units() ?? []) {
    debugInfo!.salvage(undefined, () => {
      if (unit.language === "rust") addRustVtables(found, unit.root, abi);
      if (unit.language === "go" && goTypes !== null && unit.root.name === "runtime")
        addGoTypes(found, unit.root, goTypes);
    });
  }
  return found;
}
