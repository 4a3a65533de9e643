import { afterAll, beforeAll, onTestFinished } from "vitest";
import { LocalKernel, type LocalKernelOptions } from "../../src/jupyter/client.js";
import type { Content, Message } from "../../src/jupyter/wire.js";

/** Everything that one cell produced. */
interface CellRun {
  reply: Content;
  messages: Message[];
  types: string[];
  stdout: string;
  stderr: string;
  result?: string;
}

/** One kernel for all the tests in a file. */
export function sharedKernel(): () => LocalKernel {
  let kernel: LocalKernel;
  beforeAll(async () => void (kernel = await LocalKernel.start()));
  afterAll(() => kernel.close());
  return () => kernel;
}

/** A kernel that lasts for the current test. */
export async function ownKernel(options?: LocalKernelOptions): Promise<LocalKernel> {
  const kernel = await LocalKernel.start(options);
  onTestFinished(() => kernel.close());
  return kernel;
}

/** The contents of the messages of one type. */
export function contents(messages: Message[], type: string): Content[] {
  return messages.filter(({ header }) => header.msg_type === type).map(({ content }) => content);
}

/** Runs a cell and gathers its messages. */
export async function run(kernel: LocalKernel, code: string, fields?: Content): Promise<CellRun> {
  const messages: Message[] = [];
  const reply = await kernel.execute(code, (message) => messages.push(message), fields);
  const streams = contents(messages, "stream");
  const text = (name: string): string => streams.map((stream) => (stream.name === name ? stream.text : "")).join("");
  const result = contents(messages, "execute_result")[0]?.data["text/plain"];
  const types = messages.map(({ header }) => header.msg_type);
  return { reply, messages, types, stdout: text("stdout"), stderr: text("stderr"), result };
}

/** Starts a cell, and resolves once it has printed or asked for input. */
export function begin(kernel: LocalKernel, code: string): Promise<{ reply: Promise<Content>; first: Message }> {
  return new Promise((resolve, reject) => {
    const onMessage = (first: Message): void => {
      if (["stream", "input_request"].includes(first.header.msg_type)) resolve({ reply, first });
    };
    const reply = kernel.execute(code, onMessage, { allow_stdin: true });
    reply.then((content) => reject(new Error(`The cell ended in silence: ${JSON.stringify(content)}`)), reject);
  });
}

/** Resolves once any stream message holds `text`. */
export function printed(kernel: LocalKernel, text: string): Promise<Message> {
  return new Promise((resolve) => {
    kernel.onBroadcast = (message) => {
      if (message.header.msg_type === "stream" && message.content.text.includes(text)) resolve(message);
    };
  });
}
