// Compares the types that we read from C text with those in the DWARF that a compiler made of the same text.

function outline(type) {
  const { kind, knownSize, signed, length, underlying, constants } = type;
  if (kind === "enum") {
    const values = constants.map(({ name, value }) => `${name}=${BigInt.asUintN(8 * knownSize, value)}`);
    return `enum of ${knownSize} bytes, signed: ${underlying?.signed}, ${values}`;
  }
  // DWARF gives a flexible array, and for old compilers an empty one, no length.
  return kind === "array" ? `array of ${length || 0}` : `${kind} of ${knownSize} bytes, signed: ${signed}`;
}

/** clang gives no width to a bit-field that is as wide as its type. */
function place({ name, offset, bitOffset, bitSize, type }) {
  return `${name}@${bitOffset ?? 8 * offset}${bitSize && bitSize < 8 * type.size ? `:${bitSize}` : ""}`;
}

/** How two types differ in size, signedness, offsets, bit-fields or constants, at any depth; null if they do not. */
function difference(ours, theirs, seen) {
  const [a, b] = [ours.resolved, theirs.resolved];
  if (seen.get(a) === b) return null;
  seen.set(a, b);
  // gcc describes a vector with an alignment of its own as if it were one element.
  if (a.kind === "array" && b.kind !== "array" && a.statedAlignment) return difference(a.target, b, seen);
  if (outline(a) !== outline(b)) return `${outline(a)}, not ${outline(b)}`;
  if (a.kind === "array") return difference(a.target, b.target, seen);
  if (a.kind !== "struct" && a.kind !== "union") return null;
  // Every member of a union is at 0, whatever gcc's DWARF says of a bit-field whose type is under-aligned.
  const expected = b.kind === "union" ? b.fields.map((field) => ({ ...field, bitOffset: 0 })) : b.fields;
  const [left, right] = [a.fields, expected].map((fields) => fields.map(place).join(" "));
  if (left !== right) return `${left}, not ${right}`;
  for (const [index, { name, type }] of a.fields.entries()) {
    const inner = difference(type, b.fields[index].type, seen);
    if (inner) return `${name}: ${inner}`;
  }
  return null;
}

/** Checks every struct, union, enum and typedef of the namespace `compiled`. `structs` has the names of the first two. */
export function compareTypes(ours, compiled) {
  const [differences, structs, seen] = [[], [], new Map()];
  for (const theirs of compiled.allTypes()) {
    const { name, kind } = theirs;
    if (!["struct", "union", "enum", "typedef"].includes(kind) || theirs.knownSize === null) continue;
    if (/\{|__va_list_tag|^__builtin_|^__u?int128_t$/.test(name)) continue;
    const type = ours.findType(name);
    // gcc leaves out the members of a transparent union.
    if (type?.resolved.kind === "union" && theirs.fields.length === 0 && type.size === theirs.size) continue;
    const found = type ? difference(type, theirs, seen) : "missing";
    if (found) differences.push(`${name}: ${found}`);
    if (["struct", "union"].includes(theirs.resolved.kind)) structs.push(name);
  }
  return { differences, structs };
}
