import { expect, it } from "vitest";
import { type ByteRow, HexLayout } from "../../src/lab/ui/hex-layout.js";
import { arrange } from "../../src/lab/views/jumps.js";

const TOP = 0xffff_ffff_ffff_fff0n;
const layout = new HexLayout(
  [
    { start: 0x1008n, end: 0x1021n },
    { start: TOP - 2n ** 40n, end: TOP },
  ],
  16,
  true,
);

it("lays out ranges with one row for the gap, exactly at the top of memory too", () => {
  expect(layout.count).toBe(3 + 1 + 2 ** 36);
  expect(layout.row(0)).toMatchObject({
    origin: 0x1000n,
    start: 0x1008n,
    end: 0x1010n,
    page: { start: 0x1008n, end: 0x1021n },
  });
  expect(layout.row(3)).toBe(TOP - 2n ** 40n - 0x1021n);
  expect((layout.row(layout.indexOf(TOP - 1n)!) as ByteRow).start).toBe(TOP - 16n);
  expect(layout.indexOf(0x1021n)).toBeNull();
});

it("moves over a gap, and stops at either end", () => {
  expect(layout.moved(0x1020n, 1n)).toBe(TOP - 2n ** 40n);
  expect(layout.moved(TOP - 2n ** 40n, -1n)).toBe(0x1020n);
  expect([layout.moved(0x1010n, -16n), layout.moved(TOP - 1n, 16n)]).toEqual([0x1008n, TOP - 1n]);
});

it("nests short jumps inside long ones, and lets jumps to one place share a lane", () => {
  const jumps = [
    [0, 9],
    [2, 4],
    [6, 5],
    [7, 9],
  ].map(([from, to]) => ({ from, to }));
  const lanes = Object.fromEntries(arrange(jumps).map(({ from, lane }) => [from, lane]));
  expect(lanes).toEqual({ 0: 1, 2: 0, 6: 0, 7: 0 });
});
