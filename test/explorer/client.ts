// Explores through a real kernel's comm, as the extension does.
import { expect } from "vitest";
import { COMM_TARGET, EXPLORER_MIME, type Path, type Text } from "../../src/explorer/messages.js";
import type { LocalKernel } from "../../src/jupyter/client.js";
import type { Content, Message } from "../../src/jupyter/wire.js";
import { contents, run } from "../jupyter/helpers.js";

export const plain = (text: Text) => text.map((part) => part.text).join("");

export class ExplorerClient {
  private constructor(readonly kernel: LocalKernel) {}

  static async open(kernel: LocalKernel) {
    await kernel.request("shell", "comm_open", { comm_id: "test", target_name: COMM_TARGET, data: {} });
    return new ExplorerClient(kernel);
  }

  async send(data: unknown): Promise<Content> {
    const messages: Message[] = [];
    await this.kernel.request("shell", "comm_msg", { comm_id: "test", data }, (message) => messages.push(message));
    return contents(messages, "comm_msg")[0].data;
  }

  /** Runs a cell, and gives the text of its result. */
  async value(code: string) {
    const { reply, result } = await run(this.kernel, code);
    expect(reply.status, `${code}\n${reply.evalue}`).toBe("ok");
    return result;
  }

  /** Runs a cell, and gives each of its outputs to explore. */
  async outputs(code: string) {
    const { reply, messages } = await run(this.kernel, code);
    expect(reply.status, reply.evalue).toBe("ok");
    const shown = [...contents(messages, "display_data"), ...contents(messages, "execute_result")];
    return shown
      .filter(({ transient }) => !transient?.display_id?.includes("progress"))
      .map(({ data }) => {
        const handle = data[EXPLORER_MIME];
        const reply = (path: Path, ask: string, question = {}) => this.send({ ...handle, path, ask, question });
        const ask = async (path: Path, asked: string, question = {}) => {
          const { answer, problem } = await reply(path, asked, question);
          expect(problem).toBeUndefined();
          return answer;
        };
        return { handle, reply, ask };
      });
  }

  async show(code: string) {
    return (await this.outputs(code)).at(-1)!;
  }
}
