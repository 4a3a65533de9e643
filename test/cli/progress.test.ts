import { expect, it, onTestFinished, vi } from "vitest";
import { Progress } from "../../src/cli/progress.js";

it.each([
  [true, ["\rCell 2 of 9 (0 s)\x1b[K", "\r\x1b[K"]],
  [false, []],
])("progress is drawn only on a terminal (%s), and never over an unfinished line", (isTTY, expected) => {
  vi.useFakeTimers().stubEnv("TERM", "xterm");
  onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
  const written: string[] = [];
  const progress = new Progress({ isTTY, columns: 80, write: (text) => written.push(text) });
  progress.status = "Cell 2 of 9";
  vi.advanceTimersByTime(250);
  progress.clear(true);
  vi.advanceTimersByTime(1000);
  progress.stop();
  expect(written).toEqual(expected);
});
