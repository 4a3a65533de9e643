// Registers have been drawn as an object, as several pairs to a line and as a table. All say the same.

/** Names with their values. */
export type Registers = readonly (readonly [string, bigint])[];

/** The members of an object that holds only bigints, as Node prints it. Null for any other text. */
export function registersOfObject(text: string): Registers | null {
  const body = /^(?:\[Object: null prototype\] |\w+ )?\{([^{}]+)\}$/.exec(text)?.[1];
  const members = body?.split(",").map((member) => /^\s*'?([\w.]+)'?: (\d+)n\s*$/.exec(member));
  if (!members?.every((member) => member !== null)) return null;
  return members.map(([, name, value]) => [name, BigInt(value)]);
}

/** Each name in `text` that is followed by a number in hex. */
export function registersOfText(text: string): Registers {
  const pairs = text.matchAll(/(?<=^|\s)([a-z][\w.]*) +(0x[0-9a-f]+)(?=\s|$)/gi);
  return Array.from(pairs, ([, name, value]) => [name, BigInt(value)]);
}

/** Whether `text` gives each register its saved value, in any order. */
export function showsRegisters(saved: Registers, text: string): boolean {
  const shown = new Map([...registersOfText(text)].reverse());
  return saved.every(([name, value]) => shown.get(name) === value);
}
