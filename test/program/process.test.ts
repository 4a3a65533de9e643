import { expect, it } from "vitest";
import { openCore } from "../../src/index.js";
import { coreBuilder, MACHINES } from "../support/built-core.js";
import { ordersCore } from "../support/orders.js";
import { scratch } from "../support/scratch.js";

const files = scratch();
const builder = coreBuilder(MACHINES["x86-64"]);

it("gives the backtrace of the crashed thread", () => {
  const core = ordersCore();
  expect(core.backtrace()).toBe(core.crashedThread.backtrace());
  expect(core.backtrace().at(0).function).toBe("rate_for");
});

it("gives that of the first thread if none crashed, and says so if there is none", () => {
  const core = openCore(files.write("quiet", builder.build([builder.thread(7), builder.thread(8)])));
  expect(core.crashedThread).toBeNull();
  expect(core.backtrace().at(0).thread.id).toBe(7);
  expect(() => openCore(files.write("empty", builder.build([]))).backtrace()).toThrow("has no threads");
});
