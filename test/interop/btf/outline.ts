// Describes a type in plain data, leaving out what DWARF knows and BTF cannot say.

/** BTF has one dimension for an array, no `[]` apart from `[0]`, and no qualifiers of an array apart from its element's. */
function spelling(type, qualifiers = new Set()) {
  if (type.kind === "qualified") return spelling(type.target, qualifiers.add(type.qualifier));
  if (type.kind === "array") {
    let length = 1;
    for (; type.kind === "array"; type = type.target) length *= type.length ?? 0;
    return `[${length}] ${spelling(type, qualifiers)}`;
  }
  const words = [...qualifiers].sort();
  if (type.kind === "pointer") words.push("*", spelling(type.target));
  else if (type.kind === "function")
    words.push(
      `(${type.parameters.map((one) => spelling(one.type))}${type.variadic ? ",..." : ""})`,
      spelling(type.target),
    );
  else if (type.tag === null)
    words.push(JSON.stringify(outline(type), (_, value) => (typeof value === "bigint" ? `${value}` : value)));
  else if (type.kind === "int") words.push(type.name, type.size, type.signed, type.encoding);
  else if (type.kind === "float") words.push(type.name, type.size, type.format);
  else words.push(type.name);
  return words.join(" ");
}

export function outline(type) {
  if (type.kind === "enum") return [type.size, type.constants];
  if (type.kind === "typedef") return [type.name, spelling(type.target)];
  if (type.kind !== "struct" && type.kind !== "union") return spelling(type);
  const member = ({ name, offset, bitOffset, bitSize, type }) =>
    [name, bitOffset ?? 8 * offset, bitSize ?? 0, spelling(type)].join(" ");
  return [type.kind, type.size, type.fields.map(member)];
}
