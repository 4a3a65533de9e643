// Random C declarations that mix everything which bears on a layout.

const INTEGER_BITS = {
  char: 8,
  "unsigned char": 8,
  short: 16,
  unsigned: 32,
  int: 32,
  long: 32,
  "long long": 64,
  _Bool: 1,
};
const OTHER_SCALARS =
  `float, double, long double, void *, float _Complex, double _Complex, long double _Complex, _Complex int,
  _Float32, _Float64, _Float64x, _Float128, _Complex _Float128, _Decimal64, __builtin_va_list`.split(/,\s+/);
const VALUES =
  `0 1 -1 127 128 -129 255 256 65536 1U 1UL 1LL 1<<31 1U<<31 0x80000000 2147483648 -2147483649 ~0U ~0UL 1LL<<40
  sizeof(long) 'a' (char)200`.split(/\s+/);

/** One declaration of each of `count` types, and a struct that shows its alignment. Microsoft's rules allow fewer forms. */
export function randomDeclarations({ pick, chance, below }, count, { isMicrosoft = false } = {}) {
  const integers = Object.entries(INTEGER_BITS);
  const objects = [...Object.keys(INTEGER_BITS), ...OTHER_SCALARS];
  /** An over-aligned typedef cannot be in an array, and an array cannot be atomic. */
  const [loners, arrays] = [new Set(), new Set(["__builtin_va_list"])];
  let names = 0;
  const maybe = (odds, text) => (chance(odds) ? text : "");
  const attribute = (text) => ` __attribute__((${text})) `;
  const aligned = (powers = 6) => attribute(chance(0.1) ? "aligned" : `aligned(${1 << below(powers)})`);
  const layout = (odds) => (isMicrosoft ? "" : maybe(odds, attribute("packed")) + maybe(odds, aligned()));
  const recent = (list) => (chance(0.5) ? pick(list.slice(0, 8)) : chance(0.5) ? pick(list.slice(-12)) : pick(list));

  function bitField() {
    const [type, bits] = recent(integers);
    const width = chance(0.3) ? Math.min(bits, 8 << below(4)) : 1 + below(bits);
    const declarator = chance(0.8) ? `m${names++} : ${width}` : `: ${pick([0, width])}`;
    return `${type} ${declarator}${layout(0.07)};`;
  }

  function member(depth) {
    if (chance(0.35)) return bitField();
    if (depth < 2 && chance(0.1)) return `${layout(0.03)}${aggregate("", depth + 1)} ${maybe(0.5, `m${names++}`)};`;
    if (chance(0.02)) return `${aggregate(`inner${names++}`, 2)};`;
    if (chance(0.04)) return `char *${isMicrosoft ? "" : aligned()} m${names++};`;
    const type = recent(objects);
    const atomic = maybe(arrays.has(type) ? 0 : 0.12, pick([`_Atomic ${type}`, `_Atomic(__typeof__(${type}))`]));
    const alignas = maybe(isMicrosoft ? 0 : 0.03, "_Alignas(128) ");
    const length = maybe(loners.has(type) ? 0 : 0.25, `[${below(4)}]`);
    return `${layout(0.03)}${alignas}${(!atomics.has(type) && atomic) || type} m${names++}${length}${layout(0.05)};`;
  }

  function aggregate(tag, depth, keyword = chance(0.2) ? "union" : "struct") {
    const members = Array.from({ length: 1 + below(chance(0.4) ? 2 : 7) }, () => member(depth));
    const rule = isMicrosoft ? attribute("ms_struct") : "";
    return `${keyword}${rule}${layout(0.05)} ${tag} { ${members.join(" ")} }${layout(0.1)}`;
  }

  function enumeration(name) {
    const constants = Array.from({ length: 1 + below(3) }, () => `C${names++} = ${pick(VALUES)}`);
    const packed = maybe(0.3, attribute("packed"));
    integers.push([`enum ${name}`, 8]);
    const body = `{ ${maybe(0.3, `C${names++}, `)}${constants.join(", ")} }`;
    return [`enum ${name}`, chance(0.5) ? `enum${packed} ${name} ${body};` : `enum ${name} ${body}${packed};`];
  }

  const atomics = new Set();
  function typedef(name) {
    const form = below(isMicrosoft ? 2 : 5);
    const mode = attribute(`mode(${pick(["QI", "HI", "SI", "DI", "word", "pointer"])})`);
    if (form === 0) {
      integers.push([name, 8]);
      return [name, `typedef ${pick(["int", "unsigned"])} ${name}${mode};`];
    }
    const [integer, bits] = pick(integers.slice(0, 7));
    const type = form === 2 ? integer : recent(objects);
    if (form === 1) {
      const isAtomic = !arrays.has(type) && chance(0.5);
      for (const set of [loners, arrays, atomics]) if (set.has(type)) set.add(name);
      if (isAtomic) atomics.add(name);
      return [name, `typedef ${isAtomic ? "_Atomic " : ""}${type} ${name};`];
    }
    loners.add(name);
    if (form === 2) integers.push([name, bits]);
    if (form < 4) for (const set of [arrays, atomics]) if (set.has(type)) set.add(name);
    const parts = form < 4 ? [aligned(5), ""] : [attribute(`vector_size(${8 << below(3)})`), maybe(0.3, aligned())];
    const [before, after] = chance(0.5) ? parts : chance(0.5) ? parts.reverse() : ["", parts.join("")];
    return [name, `typedef ${form < 4 ? type : pick(["char", "int", "float", "double"])}${before} ${name}${after};`];
  }

  function struct(name) {
    const keyword = chance(0.2) ? "union" : "struct";
    const text = `${aggregate(name, 0, keyword)};`;
    const packed = `#pragma pack(push, ${1 << below(5)})\n${text}\n#pragma pack(pop)`;
    return [`${keyword} ${name}`, chance(0.2) ? packed : text];
  }

  return Array.from({ length: count }, (_, index) => {
    const [name, text] = pick([enumeration, typedef, typedef, struct, struct, struct, struct])(`t${index}`);
    // Types that hold each other would soon grow huge.
    if (!text.includes("{") || text.length < 160) objects.push(name);
    return `${text}\nstruct aligned_t${index} { char first; ${name} second; };`;
  }).join("\n");
}
