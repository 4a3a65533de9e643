import { once } from "node:events";
import net from "node:net";
import { expect, it, onTestFinished, vi } from "vitest";
import { ownKernel, run } from "./helpers.js";

it("starts again on other ports if one is taken at the last moment", async () => {
  const rival = net.createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  onTestFinished(() => void rival.close());
  await once(rival, "listening");
  const taken = rival.address();
  const address = vi.spyOn(net.Server.prototype, "address").mockReturnValueOnce(taken);
  onTestFinished(() => address.mockRestore());

  const kernel = await ownKernel();
  expect(address.mock.calls.length).toBeGreaterThan(5);
  expect((await run(kernel, "6 * 7")).result).toBe("42");
});
