import { expect, test, vi } from "vitest";
import { TokenStream } from "../../../src/domain/c/token-stream.js";
import { weatherDomain } from "../../support/weather.js";

test("a chain of comparisons is not searched to its end for template arguments at every name", () => {
  const domain = weatherDomain();
  const original = TokenStream.prototype.peek;
  let furthest = 0;
  const peek = vi.spyOn(TokenStream.prototype, "peek").mockImplementation(function (ahead = 0) {
    furthest = Math.max(furthest, ahead);
    peek.mockClear();
    return original.call(this, ahead);
  });
  expect(() => domain.eval(`${"u32 < ".repeat(400)}u32 u32`)).toThrow(/u32/);
  peek.mockRestore();
  // Two tokens for each level of nesting allowed, where the whole chain has 800.
  expect(furthest).toBeLessThan(520);
});
