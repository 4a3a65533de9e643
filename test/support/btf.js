// Writes BTF, for what no compiler at hand will write.
const KINDS =
  "- INT PTR ARRAY STRUCT UNION ENUM FWD TYPEDEF VOLATILE CONST RESTRICT FUNC FUNC_PROTO VAR DATASEC FLOAT DECL_TAG TYPE_TAG ENUM64".split(
    " ",
  );

/**
 * BTF with a type for each of `records`, which are `[kind, name, size or type, items, kind flag]`. `items` are arrays
 * of words, in which a string stands for its offset, or a number to give `vlen` alone. With `base`, it is split BTF.
 */
export function btfOf(records, { littleEndian = true, base = null } = {}) {
  let strings = base ? "" : "\0";
  const offsetOf = (name) => {
    const inBase = base ? `\0${base.strings}`.indexOf(`\0${name}\0`) : -1;
    if (name === "" || inBase >= 0) return Math.max(inBase, 0);
    strings += `${name}\0`;
    return (base?.strings.length ?? 0) + strings.length - name.length - 1;
  };
  const words = records.flatMap(([kind, name, sizeOrType, items = [], flag = false]) => {
    const isCounted = !["INT", "ARRAY", "VAR", "DECL_TAG"].includes(kind);
    const vlen = typeof items === "number" ? items : isCounted ? items.length : 0;
    const info = (flag << 31) | ((KINDS.includes(kind) ? KINDS.indexOf(kind) : kind) << 24) | vlen;
    const all = [name, info, sizeOrType, ...(typeof items === "number" ? [] : items.flat())];
    return all.map((word) => (typeof word === "string" ? offsetOf(word) : word));
  });
  const header = [littleEndian ? 0x0001eb9f : 0xeb9f0100, 24, 0, 4 * words.length, 4 * words.length, strings.length];
  const numbers = Buffer.from(Uint32Array.from([...header, ...words]).buffer);
  return { bytes: Buffer.concat([littleEndian ? numbers : numbers.swap32(), Buffer.from(strings, "latin1")]), strings };
}

const integer = (name, size, encoding, bits = 8 * size, offset = 0) => [
  "INT",
  name,
  size,
  [(encoding << 24) | (offset << 16) | bits],
];

/** One or more of each kind. */
// prettier-ignore
export const EVERY_KIND = [
  /* 1 */ integer("int", 4, 1),
  /* 2 */ integer("long unsigned int", 8, 0),
  /* 3 */ integer("int", 4, 1, 3),
  /* 4 */ integer("int", 4, 1, 4, 2),
  /* 5 */ ["TYPEDEF", "nibble", 4],
  /* 6 */ ["STRUCT", "old", 8, [["low", 3, 0], ["high", 5, 4], ["whole", 1, 32]]],
  /* 7 */ ["STRUCT", "new", 8, [["low", 1, 3 << 24], ["high", 1, (4 << 24) | 6], ["whole", 1, 32]], true],
  /* 8 */ ["ENUM64", "wide", 8, [["LOW", 0, 0xffffff00], ["ONE", 1, 0]], true],
  /* 9 */ ["ENUM", "cut", 8, [["HALF", 0]]],
  /* 10 */ ["FLOAT", "double", 8],
  /* 11 */ ["FWD", "either", 0, [], true],
  /* 12 */ ["TYPE_TAG", "user", 11],
  /* 13 */ ["PTR", "", 12],
  /* 14 */ ["UNION", "either", 8, [["real", 10, 0], ["next", 13, 0]]],
  /* 15 */ ["ARRAY", "", 0, [1, 1, 0]],
  /* 16 */ ["STRUCT", "packet", 4, [["marker", 15, 0], ["length", 1, 0], ["data", 15, 32]]],
  /* 17 */ ["CONST", "", 18],
  /* 18 */ ["VOLATILE", "", 1],
  /* 19 */ ["RESTRICT", "", 13],
  /* 20 */ ["FUNC_PROTO", "", 0, [["first", 19], ["", 0]]],
  /* 21 */ ["FUNC", "report", 20, 1],
  /* 22 */ ["VAR", "counter", 17, [1]],
  /* 23 */ ["DATASEC", ".data", 4, [[22, 0, 4]]],
  /* 24 */ ["DECL_TAG", "hot", 16, [1]],
  /* 25 */ ["ENUM", "wide", 4],
  /* 26 */ ["TYPEDEF", "declared", 25],
];

/** Split BTF that adds to `EVERY_KIND`. */
// prettier-ignore
export const ADDED = [["STRUCT", "driver", 16, [["whole", 7, 0], ["next", 28, 64]]], ["PTR", "", 27]];
