import { setTimeout as sleep } from "node:timers/promises";
import type { Channels } from "./channels.js";
import type { Answer } from "./link.js";
import type { Header, Message } from "./wire.js";

const CONNECT_ATTEMPTS = 100;
const CONNECT_RETRY_MS = 50;

interface Question {
  id?: string;
  resolve(answer: Answer): void;
}

/** Asks the user for lines on the stdin channel. */
export class Prompter {
  readonly #channels: Channels;
  #question?: Question;

  constructor(channels: Channels) {
    this.#channels = channels;
    void channels.listen("stdin", (message) => this.#receive(message));
  }

  /** Asks the front end that sent `request`, the cell that is running. */
  ask(request: Message | undefined, prompt: string, password: boolean): Promise<Answer> {
    return new Promise((resolve) => {
      if (!request) return resolve({ refusal: "input() works only while a cell is running" });
      if (request.content.allow_stdin === false) {
        return resolve({ refusal: "This front end cannot answer input(); set the value in the cell instead" });
      }
      this.#question = { resolve };
      void this.#deliver(this.#question, request, { prompt, password });
    });
  }

  /** Forgets the open question, so that a late answer is ignored. */
  cancel(): void {
    this.#question?.resolve({ refusal: "input() was not answered before its cell ended" });
    this.#question = undefined;
  }

  /** A front end's stdin socket may connect a moment after its shell socket. */
  async #deliver(question: Question, request: Message, content: object): Promise<void> {
    for (let tries = 0; tries < CONNECT_ATTEMPTS && question === this.#question; tries++) {
      const { id, isSent } = this.#channels.send("stdin", "input_request", content, request);
      question.id = id;
      if (await isSent) return;
      await sleep(CONNECT_RETRY_MS);
    }
    question.resolve({ refusal: "Cannot ask for input: the front end is not connected to the stdin channel" });
  }

  #receive({ header, parent_header: parent, content }: Message): void {
    const isStale = (asked: Partial<Header>): boolean =>
      asked.msg_type === "input_request" && asked.msg_id !== this.#question?.id;
    if (header.msg_type !== "input_reply" || isStale(parent)) return;
    this.#question?.resolve({ value: String(content.value ?? "") });
    this.#question = undefined;
  }
}
