import { beforeAll, expect, test } from "vitest";
import { openElf, type Domain } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { source, typesLostBySpelling } from "./languages.js";

const file = scratch().path("globals");
let program: Domain;

beforeAll(() => {
  run("go", ["build", "-o", file, source("globals.go")]);
  program = openElf(file).domain;
});

test.each(
  Object.entries({
    "main.fallback": { Name: "fallback", Ports: [], Next: 0n, Debug: 0 },
    "'main.config'.Name": "héllo",
    "main.config.Ports[1]": 443,
    "main.config.Ports.len": 2n,
    "main.config.Next.Name": "fallback",
    "((main.Config *)&main.config)->Ports": [80, 443],
    "(main.grid[0]) + 1": 0,
    "sizeof(main.Config)": 56,
  }),
)("%s", (expression, value) => expect(program.eval(expression).toJS()).toEqual(value));

test("views and shows strings and slices", () => {
  const config = program.variable("main.config");
  expect([config.view.Name, [...config.view.Ports], config.view.Next.Name]).toEqual(["héllo", [80, 443], "fallback"]);
  expect(String(config)).toContain('Name = "héllo", Ports = {80, 443}');
});

test("suggests a near name in the package", () => {
  expect(() => program.eval("main.confg")).toThrow(/main\.config/);
});

test("finds each type by its spelling", () => expect(typesLostBySpelling(program)).toEqual([]));
