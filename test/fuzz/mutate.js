// Ways to damage bytes, text and JSON. They favour the values at which arithmetic and lengths go wrong.

const POWERS = [7n, 8n, 15n, 16n, 24n, 28n, 30n, 31n, 32n, 53n, 63n, 64n];
const BOUNDARIES = [0n, 1n, 2n, 3n, 4n, 8n, ...POWERS.flatMap((bits) => [-8n, -1n, 0n].map((by) => 2n ** bits + by))];
const ODD_WORDS = ["", "__proto__", "constructor", "toString", "\0", "\ud800", "é", "\n", "-1", "1e999", "NaN", "%"];

function uleb(number) {
  return number < 128n ? [Number(number)] : [Number(number & 127n) | 128, ...uleb(number >> 7n)];
}

function editBytes(random, bytes, { start, length }, littleEndian) {
  const width = random.pick([1, 1, 2, 4, 4, 8]);
  const offset = random.below(length);
  const at = start + (random.chance(0.7) ? offset - (offset % width) : offset);
  const put = (data) => Buffer.from(data).copy(bytes, at);
  const ordered = (data) => (littleEndian ? data : data.reverse());
  const putNumber = (number) => put(ordered(Buffer.from(BigUint64Array.of(number).buffer, 0, width)));
  const current = () => Buffer.concat([ordered(Buffer.from(bytes.subarray(at, at + width)))], 8).readBigUInt64LE();
  const elsewhere = start + width * random.below(length / width);
  random.pick([
    () => putNumber(random.pick(BOUNDARIES)),
    () => putNumber(random.pick(BOUNDARIES)),
    () => putNumber(current() + BigInt(random.below(33) - 16)),
    // An offset within the region, or within the file, makes cycles and overlaps.
    () => putNumber(BigInt(random.pick([random.below(length), offset - random.below(12), bytes.length, length]))),
    () => put(uleb(random.pick(BOUNDARIES))),
    () => put([random.below(256)]),
    () => put([random.below(48)]),
    () => put([bytes[at] ^ (1 << random.below(8))]),
    () => put(bytes.subarray(elsewhere, elsewhere + random.pick([width, width, 24]))),
    () => put(Buffer.alloc(1 + random.below(16), random.pick([0, 0x20, 0x39, 0x80, 0xff]))),
  ])();
}

/** A copy of `original` with a few edits inside `regions` (by default anywhere), now and then cut short. */
export function mutateBytes(random, original, { regions, littleEndian = true } = {}) {
  const bytes = Buffer.from(original);
  if (bytes.length === 0) return bytes;
  for (let edits = random.pick([1, 1, 2, 3, 5, 12]); edits > 0; edits--)
    editBytes(random, bytes, regions ? random.pick(regions) : { start: 0, length: bytes.length }, littleEndian);
  return random.chance(0.04) ? bytes.subarray(0, random.below(bytes.length)) : bytes;
}

/** `text` with a few tokens dropped, repeated, or replaced by others, by `words` or by boundary numbers. */
export function mutateText(random, text, words = ODD_WORDS) {
  const tokens = text.match(/\w+|\s+|[^]/g) ?? [""];
  for (let edits = random.pick([1, 1, 1, 2, 4]); edits > 0; edits--) {
    const at = random.below(tokens.length);
    const number = random.pick(BOUNDARIES);
    const numeric = tokens.findIndex((token, index) => index >= at && /^\d/.test(token));
    const repeated = (part) => part.slice(0, 40).repeat(random.pick([2, 2, 30, 300, 5000]));
    if (numeric >= 0 && random.chance(0.35)) {
      tokens[numeric] = random.pick([`${number}`, `${number}`, `0x${number.toString(16)}`, number.toString(16)]);
      continue;
    }
    tokens[at] = random.pick([
      () => "",
      () => random.pick(tokens),
      () => random.pick(words),
      () => `${random.pick(words)}${tokens[at]}`,
      () => random.pick(ODD_WORDS),
      () => `${number}`,
      () => repeated(tokens.slice(at, at + 1 + random.below(4)).join("")),
      () => repeated(random.pick(words)) + tokens[at],
    ])();
  }
  const damaged = tokens.join("");
  return random.chance(0.04) ? damaged.slice(0, random.below(damaged.length)) : damaged;
}

function slotsOf(data, slots = []) {
  if (typeof data !== "object" || data === null) return slots;
  for (const key of Object.keys(data)) slotsOf(data[key], (slots.push([data, key]), slots));
  return slots;
}

/** JSON with a few values changed, mostly to others of the same kind so that they pass a check of shape. */
export function mutateJson(random, json) {
  const data = JSON.parse(json);
  const slots = slotsOf(data);
  for (let edits = random.pick([1, 2, 4, 8]); edits > 0; edits--) {
    const [holder, key] = random.pick(slots);
    const [old, number] = [holder[key], random.pick(BOUNDARIES) * random.pick([1n, 1n, 1n, -1n])];
    const [cousin, cousinKey] = random.pick(slots.filter(([, other]) => other === key));
    if (random.chance(0.1)) holder[key] = random.pick([null, undefined, [], {}, true, 0.5, ...ODD_WORDS]);
    else if (typeof old === "number") holder[key] = random.pick([Number(number), random.below(30)]);
    else if (/^-?\d+$/.test(typeof old === "string" ? old : "")) holder[key] = String(number);
    else if (typeof old === "boolean") holder[key] = !old;
    else holder[key] = structuredClone(cousin[cousinKey]);
  }
  return JSON.stringify(data);
}
