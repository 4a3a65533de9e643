// Checks of a program built from fixtures/dwarf/tables/unit.c, whose table of names must change no answer.
import { expect } from "vitest";
import { DebugInfo } from "../../src/dwarf/debug-info.js";
import { entriesNamed, typeEntries } from "../../src/dwarf/index/lookup.js";
import { openElf } from "../../src/index.js";

const TYPES = `struct record7, alias7, enum choice7, struct nested, nested, tag_or_alias, struct tag_or_alias, struct twin,
  veiled, space::versioned, versioned, holder::member_type, member_type, outer::nested, struct missing, variable7`;
const SYMBOLS = "variable7, hidden7, function7, CONSTANT7, clash, folded, INNER, twin, missing, record7";

const placeOf = ({ unit, offset }) => `${(unit.skeleton ?? unit).header.start} ${unit.header.start} ${offset}`;

/** Makes fresh readers of a file's debug info, which see its sections through `change`. */
export function readersOf(file) {
  const { container } = openElf(file).domain.namespace.debugInfo;
  return (change = (_, sources) => sources) =>
    new DebugInfo(
      new Proxy(container, {
        get: (_, key) =>
          key === "sections"
            ? (name) => change(name, container.sections(name))
            : (container[key]?.bind?.(container) ?? container[key]),
      }),
    );
}

export const isTable = (name) => name === ".gdb_index" || name === ".debug_names";

/** Each name must mean the same entries, in the same order, as it does without the table. */
export function expectSameAnswers(open) {
  const scanned = open((name, sources) => (isTable(name) ? [] : sources));
  const lookups = [
    ...TYPES.split(/,\s+/).map((name) => [name, (debugInfo) => typeEntries(debugInfo, name)]),
    ...SYMBOLS.split(/,\s+/).map((name) => [name, (debugInfo) => entriesNamed(debugInfo, name, "symbols")]),
  ];
  for (const [name, look] of lookups)
    expect(Array.from(look(open()), placeOf), name).toEqual(Array.from(look(scanned), placeOf));
}

/** How many units are scanned to find the first type, and the first function, of the unit numbered `unit`. */
export function unitsScannedFor(open, unit) {
  const lookups = [
    (debugInfo) => typeEntries(debugInfo, `struct record${unit}`),
    (debugInfo) => entriesNamed(debugInfo, `function${unit}`, "symbols"),
  ];
  return lookups.map((look) => {
    const debugInfo = open();
    const [first] = look(debugInfo);
    expect(first).toBeDefined();
    expect(debugInfo.warnings).toEqual([]);
    return debugInfo.names.unitsIndexed;
  });
}
