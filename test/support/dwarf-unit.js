// Writes a unit of DWARF from a description of its entries, for what no compiler that we can install will write.

function leb(value) {
  const bytes = [];
  for (let rest = BigInt(value); ;) {
    const low = Number(rest & 0x7fn);
    rest >>= 7n;
    const isLast = rest === (low & 0x40 ? -1n : 0n);
    bytes.push(isLast ? low : low | 0x80);
    if (isLast) return bytes;
  }
}

/** An entry. Each attribute's form follows from its value: a number, a string, an expression's bytes or another entry. */
export function entry(tag, attributes = {}, ...children) {
  return { tag, attributes, children };
}

/** Every entry that `first` refers to, directly or not, and that is no other's child. */
function reachedFrom(first) {
  const all = new Set([first]);
  for (const { attributes, children } of all)
    for (const other of [...children, ...Object.values(attributes)]) if (other.tag !== undefined) all.add(other);
  const nested = new Set([...all].flatMap(({ children }) => children));
  return [...all].filter((each) => !nested.has(each));
}

/** The sections of a unit in `language` whose first child is `first`. */
function sectionsWith(first, language) {
  const [abbrev, info] = [[], [0, 0, 0, 0, 5, 0, 1, 8, 0, 0, 0, 0]];
  const offsets = new Map();
  const references = [];
  const write = (each) => {
    const code = leb(offsets.set(each, info.length).size);
    info.push(...code);
    abbrev.push(...code, ...leb(each.tag), Number(each.children.length > 0));
    for (const [attribute, value] of Object.entries(each.attributes)) {
      const isReference = value.tag !== undefined;
      const [form, ...bytes] = isReference
        ? [0x13, 0, 0, 0, 0]
        : typeof value === "string"
          ? [0x08, ...Buffer.from(value), 0]
          : Array.isArray(value)
            ? [0x18, ...leb(value.length), ...value]
            : [0x0d, ...leb(value)];
      if (isReference) references.push([info.length, value]);
      abbrev.push(...leb(attribute), form);
      info.push(...bytes);
    }
    abbrev.push(0, 0);
    for (const child of each.children) write(child);
    if (each.children.length > 0) info.push(0);
  };
  write(entry(0x11, { 0x13: language }, ...reachedFrom(first)));
  const bytes = Buffer.from(info);
  bytes.writeUInt32LE(bytes.length - 4);
  for (const [at, target] of references) bytes.writeUInt32LE(offsets.get(target), at);
  return { ".debug_info": Uint8Array.from(bytes), ".debug_abbrev": Uint8Array.from([...abbrev, 0]) };
}

/** The value at address 0 of `memory` whose type, or variable, is `first`. `modules` has the classes, from src or dist. */
export function valueDescribed(modules, first, language, memory) {
  const { ArraySource, DebugInfo, TypeReader, Domain, clp64le, memoryOf } = modules;
  const sections = sectionsWith(first, language);
  const debugInfo = new DebugInfo({
    name: "the unit",
    littleEndian: true,
    sections: (name) => (sections[name] ? [new ArraySource(sections[name], name)] : []),
    package: () => null,
  });
  const [{ root }] = debugInfo.units();
  const [described] = root.children();
  const reader = new TypeReader({ abi: clp64le.abi, module: null, findDefinition: () => null });
  const type = described.tag === 0x34 ? reader.typeOf(described) : reader.read(described);
  return new Domain(clp64le, memoryOf(Uint8Array.from(memory))).at(0, type);
}
