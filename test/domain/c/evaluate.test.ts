import { describe, expect, test } from "vitest";
import { c32le, clp64le } from "../../../src/ctypes/roots.js";
import { names } from "../../../src/domain/names/names.js";
import { Domain } from "../../../src/domain/domain.js";
import { memoryOf } from "../../../src/memory/array-memory.js";
import { MemoryFault, SeicentoError } from "../../../src/support/errors.js";
import { vectors, weatherDomain } from "../../support/weather.js";

describe("recorded cases", () => {
  test.each(vectors.expressions.filter((vector) => !vector.error))("$expr", (vector) => {
    const { value, type, resolved } = { ...vector, ...vector.sensible };
    const found = weatherDomain().eval(vector.expr);
    // L1 reports an array as a pointer to its first element.
    const result = found.type.kind === "array" ? found.deref().addressOf() : found;
    const base = result.type.resolved.underlying ?? result.type.resolved;
    expect(base.kind === "float" ? result.read().toFixed(6) : String(result.read())).toBe(value);
    expect([String(result.type), String(base)]).toEqual([type, resolved]);
  });

  test.each(vectors.expressions.filter((vector) => vector.error))("$expr fails", ({ expr }) => {
    expect(() => weatherDomain().eval(expr).read()).toThrow(SeicentoError);
  });

  test.each(vectors.stores)("$statement", ({ statement, changed }) => {
    const domain = weatherDomain();
    const expected = Buffer.from(vectors.image, "hex");
    for (const [address, byte] of Object.entries(changed)) expected[address] = parseInt(byte, 16);
    domain.eval(statement);
    expect(Buffer.from(domain.memory.read(0, expected.length))).toEqual(expected);
  });
});

test.each([
  ["offsetof(station_t, last.hum)", "26"],
  ["offsetof(struct station, tag[2])", "6"],
  ["container_of(&away.last, station_t, last)", "0x50 <away>"],
  ["*grid[0]@4", "{1, 2, 3, -4}"],
  ["(celsius_t)-1", "-1"],
  ["(mast)-1", "29"],
  ["sizeof(celsius_t) + sizeof(mast) + sizeof mast", "10"],
  ["sizeof(int) - 5", "18446744073709551615"],
  ["sizeof(((station_t *)0)->next->last)", "16"],
  ["_Alignof(struct reading)", "8"],
  ["CLEAR - 1 < 0", "1"],
  ["STORM", "STORM"],
  ["0 && *(int *)9999", "0"],
  ["1 ? -1 : *(unsigned *)9999", "4294967295"],
  ["ready ? home.next : 0", "0x50 <away>"],
  ["2[serial]", "3 '\\x03'"],
  ['"a\\tb" "\\x41"', '"a\\tbA"'],
  ["'\\n' + L'é'", "243"],
  ["0x1.8p1 + 1e1f + 0b11 + 010 + 1K", "1048"],
  ["0.1f", "0.1"],
  ["(struct place){ .lon = 2 }", "{lat = 0, lon = 2}"],
  ["sizeof((short[]){ 1, [4] = 2, 3 })", "12"],
  ["(typeof(u8))257", "1 '\\x01'"],
  ["mast += 2; mast++; ++mast", "34"],
  ["mast--", "30"],
  ["sizeof(mast = 1), mast", "30"],
  ["away = home; away.id", "3735928559"],
  ['home.tag = "hi"', '"hi" <then "\\x00TH">'],
  ["home.maker == NULL", "1"],
  ["*(int (*)[2])&s32", "{2147483647, -1}"],
])("%s is %s", (expression, expected) => {
  expect(String(weatherDomain().eval(expression))).toBe(expected);
});

test.each([
  ["home.last.hmu + 1", 11, /no member hmu. Did you mean hum\?/],
  ["1 + hoem", 5, /no symbol called hoem. Did you mean home\?/],
  ["(struct staton *)0", 9, /no type called struct staton. Did you mean struct station\?/],
  ["s32 / (u8 - 255)", 5, /Division by zero/],
  ["1 +", 4, /Expected an expression/],
  ["motto * 2", 7, /cast the pointer/],
  ["3 = 4", 3, /cannot be changed/],
  ["poll(0)", 5, /cannot be called/],
  ["1" + "+1".repeat(2000), undefined, /limit/],
])("%s is an error at its column", (expression, column, message) => {
  expect(() => weatherDomain().eval(expression)).toThrow(message);
  if (column)
    expect(() => weatherDomain().eval(expression)).toThrow(
      `column ${column}:\n  ${expression}\n  ${" ".repeat(column - 1)}^`,
    );
});

test("a fault stays a MemoryFault", () => {
  expect(() => weatherDomain().eval("1 + *(int *)4096")).toThrow(MemoryFault);
});

describe("mixing domains", () => {
  const make = (root) =>
    new Domain(
      names(root, "typedef long n_t; @0 n_t n; @8 short a[4];"),
      memoryOf(Uint8Array.of(1, ...new Uint8Array(15))),
    );
  const [narrow, wide] = [make(c32le), make(clp64le)];
  const { c } = wide;

  test("literals take the target's widths", () => {
    expect(["n + (1L << 40)", "n + 0x100000000", "-1L < 1U"].map((text) => String(narrow.eval(text)))).toEqual([
      "1",
      "4294967297",
      "0",
    ]);
    expect(c`${narrow.variable("n")} + ${1}`.domain).toBe(narrow);
  });

  test("two domains drop their typedefs and meet in the literal domain", () => {
    const sum = c`${narrow.variable("n")} + n`;
    expect([sum.read(), sum.type.name, sum.domain === wide || sum.domain === narrow]).toEqual([2n, "long", false]);
  });

  test("an integer joins a pointer's domain, and a shift keeps its left side's", () => {
    expect(c`${narrow.variable("a")} + n`).toMatchObject({ domain: narrow });
    expect(c`${narrow.variable("n")} << n`).toMatchObject({ domain: narrow, type: narrow.type("n_t") });
  });

  test("pointers of two domains compare but do not subtract", () => {
    expect(c`${narrow.variable("a")} == a`.read()).toBe(1);
    expect(() => c`${narrow.variable("a")} - a`).toThrow(/different domains/);
  });

  test("interpolated strings are data", () => {
    expect(c`${"n = 5"}`.string()).toBe("n = 5");
    expect(c`(${wide.type("short *")})${8} + 1`.read()).toBe(10n);
  });
});
