import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { openCore, openRecording, toBundle } from "../../../src/index.js";
import { ordersCore, sample } from "../../support/orders.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const text = (subject) => toBundle(subject)["text/plain"];
const source = fs.readFileSync(sample("orders.c"), "utf8");
const CRASHED_LINE = "> 135    return pence_per_kilo[customer->zone];";

/** A copy of the core in a folder of its own, with only the named samples beside it. */
function coreWith(folder: string, names: string[]) {
  return ["orders.core", ...names].map((name) => files.write(`${folder}/${name}`, fs.readFileSync(sample(name))))[0];
}

it("sums up the sample crash", () => {
  const summary = text(ordersCore());
  expect(summary).toMatch(/\.commandLine +\.\/orders\n/);
  expect(summary).toContain("SIGSEGV (SEGV_MAPERR)");
  expect(summary).toContain("0xbf0c, not mapped");
  expect(summary).toMatch(/0 +rate_for\(customer=0xbf04\) \[inlined\] +orders\.c:135 +orders +0x/);
  expect(summary).toMatch(/4 +main\S* +orders\.c:173/);
  expect(summary).toContain(CRASHED_LINE);
  expect(summary).not.toContain("Warning");
});

it("holds nothing of the machine that wrote the sample", () => {
  const core = ordersCore();
  expect([...core.modules].map((module) => module.path)).toEqual(["/srv/shop/orders"]);
  expect(core.mappings.length).toBe(4);
  expect(fs.readFileSync(sample("orders.core"), "latin1")).not.toMatch(/[A-Z]{3}=|\/tmp|\/home|vdso/);
});

it("shows threads, frames, signals and modules", () => {
  const core = ordersCore();
  expect(text(core.crashedThread)).toMatch(/^Thread 4242[^]*postage_for[^]*rip 0x400/);
  const frame = core.crashedThread!.backtrace().at(1);
  expect(text(frame)).toMatch(/^#1 postage_for[^]*> 140 [^]*kilos .* 1\n.*rate .*<optimised out>/);
  expect(text([frame])).toMatch(/#1 postage_for.* at \S*orders\.c:140/);
  expect(text(core.signal)).toMatch(/^SIGSEGV +signal 11\n +\.code +SEGV_MAPERR/);
  expect(text(core.modules.at(0))).toMatch(/^orders +module at 0x400000[^]*\.status +matched/);
});

it("still shows a core whose program is missing", () => {
  const core = openCore(coreWith("alone", []));
  expect(text(core)).toMatch(/SIGSEGV[^]*\n0 +orders\+0x3a9 [^]*Warning: .*orders/);
  expect(text(core.modules.at(0))).toContain(".tried");
});

it("still shows a core that has lost its stack", () => {
  const file = coreWith("cut", ["orders", "orders.c"]);
  fs.truncateSync(file, 0x3000);
  expect(text(openCore(file))).toMatch(/rate_for[^]*> 135 [^]*Warning: .*(truncated|cut)/);
});

it("looks for source in sourceDirs and under the sysroot, and says when there is none", () => {
  const file = coreWith("no-source", ["orders"]);
  const folder = path.dirname(files.write("elsewhere/orders.c", source.replaceAll("\n", "\r\n")));
  expect(text(openCore(file))).toContain("No source was found");
  expect(text(openCore(file, { sourceDirs: [folder] }))).toContain(`${CRASHED_LINE}\n`);
  expect(text(openCore(file, { sysroot: folder }))).toContain(CRASHED_LINE);
});

it("warns of a source file that is too short", () => {
  const file = coreWith("short", ["orders"]);
  files.write("short/orders.c", "int main;\n");
  expect(text(openCore(file))).toContain("has 1 line and so no line 135");
});

it("keeps source as text, whatever its encoding", () => {
  const file = coreWith("markup", ["orders"]);
  files.write("markup/orders.c", Buffer.from("\t<script>caf\xe9\x1b\n".repeat(200), "latin1"));
  const bundle = toBundle(openCore(file));
  expect(bundle["text/html"]).toContain("        &lt;script&gt;caf\\xe9\\x1b");
  expect(bundle["text/html"]).not.toContain("<script");
});

it("draws the signal of a version 1 recording, but not an object that only has a signal's keys", () => {
  const { signal } = openRecording("test/fixtures/recordings/orders-v1.rec");
  expect(text(signal)).toMatch(/^SIGSEGV +signal 11\n/);
  expect(signal).toStrictEqual({ ...ordersCore().signal });
  expect(text({ number: 10, name: "Downing Street", code: "SW1", cause: null, address: null })).not.toContain("signal");
});

it("does not take the name of a file for the reason that it was rejected", () => {
  const executable = files.write("odd/orders: it is from another build", "not a program");
  const core = openCore(coreWith("odd", []), { files: { orders: executable } });
  expect(core.modules.at(0).status).toBe("unusable file");
  expect(core.warnings.join()).not.toContain("no module is called that");
});
