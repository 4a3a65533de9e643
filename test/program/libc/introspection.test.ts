import { expect, test } from "vitest";
import { dladdr, dlinfo, dlsym, environmentOf, errnoName, errnoOf, openCore } from "../../../src/index.js";
import { openRecording, programEnds, signalName } from "../../../src/index.js";

const tides = openRecording("notebooks/samples/loader/tides.rec");

test("a privately loaded library is found only by its handle", () => {
  expect(dlsym(tides, "gauge_read")).toBeNull();
  const { address } = dlsym(tides, "gauge_read", { handle: "libgauge.so" })!;
  expect(dladdr(tides, address! + 4n)).toMatchObject({ symbol: "gauge_read", address });
  expect(dladdr(tides, 0)).toBeNull();
});

test("the sample has its search path, environment and errno", () => {
  expect([...dlinfo(tides).searchPath].slice(0, 2)).toEqual([
    { path: "/usr/local/lib", source: "LD_LIBRARY_PATH" },
    { path: "/tmp/tides/plugins", source: "RUNPATH" },
  ]);
  expect(environmentOf(tides).at(0)).toEqual({ name: "TIDE_UNITS", value: "metres" });
  expect(environmentOf(tides, { initial: true }).at(0)).toEqual({ name: "TIDE_UNITS", value: "feet" });
  expect(errnoOf(tides)).toEqual({ number: 2, name: "ENOENT" });
  const names = [errnoName(tides, -2), errnoName(tides, 0), signalName(tides, 7n), signalName(tides, 40)];
  expect(names).toEqual(["ENOENT", null, "SIGBUS", null]);
});

test("a program started with no environment has none", () => {
  const core = openCore("notebooks/samples/orders.core");
  expect([...environmentOf(core)]).toEqual([]);
  core.close();
});

test("wrong arguments are explained", () => {
  expect(() => dlsym(null as never, "a")).toThrow(/needs a process/);
  expect(() => dlsym(tides, 1 as never)).toThrow(/needs text/);
  expect(() => dlsym(tides, "a", { handle: "tides", after: "tides" })).toThrow(/not both/);
  expect(() => dlinfo(tides, "libgage.so")).toThrow(/libgauge\.so/);
  expect(() => errnoName(tides, "2" as never)).toThrow(/exact integer/);
  expect(() => programEnds("tides" as never)).toThrow(/process or an ELF file/);
});
