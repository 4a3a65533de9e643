import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { seicento } from "../cli/seicento.js";

it("the tour runs, and walks the sample's list of stations, and explains the crash", () => {
  const tour = fileURLToPath(new URL("../../notebooks/tour.ipynb", import.meta.url));
  const { status, stdout } = seicento(["run", tour]);
  expect(status).toBe(0);
  // These figures are in notebooks/samples/weather.c.
  expect(stdout).toMatch(/Summit hut +3571 +-9 +41\nHarbour light +2 +14\.5 +100\nOld orchard +194 +16 +88\n/);
  expect(stdout).toContain("13 bytes used, 3 bytes in 1 hole, no padding");
  expect(stdout).toContain("Harbour light (2 m) → Old orchard (194 m) → Summit hut (3571 m)");
  expect(stdout).toContain("> 135    return pence_per_kilo[customer->zone];");
  expect(stdout).toContain("5600 g in 5 orders");
  expect(stdout).toContain("refunds in orders");
});
