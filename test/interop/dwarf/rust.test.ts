import { beforeAll, expect, test } from "vitest";
import { openElf, type Domain } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { source, typesLostBySpelling } from "./languages.js";

const file = scratch().path("statics");
let program: Domain;

beforeAll(() => {
  run("rustc", ["-g", "-C", "relocation-model=static", source("statics.rs"), "-o", file]);
  program = openElf(file).domain;
});

test.each(
  Object.entries({
    POINT: { x: 1, y: -2n },
    "statics::inner::DEPTH": -3,
    SHAPES: [{ Empty: {} }, { Circle: { __0: 5 } }, { Rect: { w: 6, h: 7 } }],
    "LEVEL == statics::Level::High": 1,
    "SOME.Some.0.y": -2n,
    NONE: { None: {} },
    FLAGS: [{ None: {} }, { Some: { __0: 1 } }],
    LETTERS: [{ None: {} }, { Some: { __0: 0xe9 } }],
    NESTED: { Some: { __0: { Circle: { __0: 8 } } } },
    WIDE: { Some: { __0: 1n << 100n } },
    "PAIR.0 + PAIR.1": -1,
    TEXT: "héllo",
    "TEXT.length": 6n,
    SLICE: [11, 12, 13],
    "SLICE[1]": 12,
    "sizeof SLICE[1]": 2,
    "sizeof(statics::Point)": 16,
  }),
)("%s", (expression, value) => expect(program.eval(expression).toJS()).toEqual(value));

test("views show the live variant, strings and slices", () => {
  const shapes = program.variable("statics::SHAPES").view;
  expect([shapes[2].Rect.h, shapes[2].Circle]).toEqual([7, undefined]);
  expect(program.variable("SOME").view.Some.__0.x).toBe(1);
  expect(program.variable("TEXT").view).toBe("héllo");
  expect([...program.variable("SLICE").view]).toEqual([11, 12, 13]);
});

test("finds each type by its spelling", () => expect(typesLostBySpelling(program)).toEqual([]));
