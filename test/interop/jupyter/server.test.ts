import { type Kernel, KernelManager, ServerConnection } from "@jupyterlab/services";
import { afterAll, beforeAll, expect, it } from "vitest";
import type { Content } from "../../../src/jupyter/wire.js";
import { type JupyterServer, startJupyterServer } from "../support/jupyter-server.js";

let server: JupyterServer;
let manager: KernelManager;
let kernel: Kernel.IKernelConnection;

beforeAll(async () => {
  server = await startJupyterServer();
  const { url, token } = server;
  const settings = { baseUrl: url, wsUrl: url.replace("http", "ws"), token, appendToken: true };
  manager = new KernelManager({ serverSettings: ServerConnection.makeSettings(settings) });
  kernel = await manager.startNew({ name: "seicento" });
});

afterAll(async () => {
  await kernel?.shutdown();
  manager?.dispose();
  await server?.stop();
});

async function run(code: string, onText?: () => void): Promise<{ reply: Content; text: string; displays: number }> {
  const future = kernel.requestExecute({ code, allow_stdin: true });
  const seen = { text: "", displays: 0 };
  future.onIOPub = ({ header, content }) => {
    if (header.msg_type === "display_data") seen.displays++;
    if (header.msg_type !== "stream") return;
    seen.text += (content as Content).text;
    onText?.();
  };
  future.onStdin = ({ header }) => kernel.sendInputReply({ status: "ok", value: "typed" }, header as never);
  return { reply: (await future.done).content, ...seen };
}

it("runs cells, asks for input and completes", async () => {
  expect((await kernel.info).language_info.name).toBe("typescript");
  expect((await run('const answerGiven: string = input("?"); console.log(answerGiven)')).text).toBe("typed\n");
  const { content } = await kernel.requestComplete({ code: "answerG", cursor_pos: 7 });
  expect(content).toMatchObject({ matches: ["answerGiven"] });
});

it("keeps variables over an interrupt, and loses them over a restart", async () => {
  const stopped = await run('const kept = "yes"; console.log("go"); while (true) {}', () => void kernel.interrupt());
  expect(stopped.reply.ename).toBe("KeyboardInterrupt");
  expect((await run("console.log(kept)")).text).toBe("yes\n");
  await kernel.restart();
  expect((await run("kept")).reply).toMatchObject({ status: "error", execution_count: 1 });
});

it("stays under the server's rate limits", async () => {
  const flood = await run('for (let i = 0; i < 100000; i++) console.log("x".repeat(99)); console.log("end")');
  expect(flood.text).not.toContain("rate exceeded");
  expect(flood.text.slice(-4)).toBe("end\n");
  expect(await run("for (let i = 0; i < 3200; i++) display(i)")).toMatchObject({ text: "", displays: 3200 });
});
