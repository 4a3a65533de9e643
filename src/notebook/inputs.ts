import type { Input } from "../domain/inventory.js";
import { GLOB_QUERY, INPUTS_QUERY } from "../jupyter/queries.js";
import { SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import type { CellExecutor } from "./execute.js";
import { isObject, type Notebook } from "./format.js";
import { settlesWithin } from "../support/waiting.js";

interface QueryReply {
  user_expressions?: { answer?: { data?: Record<string, string>; evalue?: string } };
}

async function ask<T>(kernel: CellExecutor, query: string, seconds = Infinity): Promise<T> {
  const fields = { silent: true, store_history: false, user_expressions: { answer: query } };
  const reply = kernel.execute("", () => undefined, fields) as Promise<QueryReply>;
  const answer = (await settlesWithin(reply, seconds * 1000)) ? (await reply).user_expressions?.answer : undefined;
  if (answer?.data) return JSON.parse(answer.data["text/plain"]) as T;
  throw new SeicentoError(`The kernel did not answer ${visible(query)}: ${visible(answer?.evalue ?? "it is busy")}`);
}

/** The files that a kernel's cells have opened. */
export function askInputs(kernel: CellExecutor, seconds?: number): Promise<Input[]> {
  return ask(kernel, INPUTS_QUERY, seconds);
}

/** The files that match `pattern` on the kernel's machine, from the kernel's folder. */
export function askMatches(kernel: CellExecutor, pattern: string): Promise<string[]> {
  return ask(kernel, GLOB_QUERY + pattern);
}

/** The inputs in a notebook's metadata. */
export function savedInputs({ metadata: { seicento } }: Notebook): Input[] {
  const inputs: unknown[] = isObject(seicento) && Array.isArray(seicento.inputs) ? seicento.inputs : [];
  return inputs.filter(
    (input): input is Input => isObject(input) && typeof input.name === "string" && typeof input.sha256 === "string",
  );
}

/** Replaces the inputs in a notebook's metadata. */
export function saveInputs({ metadata }: Notebook, inputs: Input[]): void {
  const ours = isObject(metadata.seicento) ? metadata.seicento : {};
  if (inputs.length) ours.inputs = inputs;
  else delete ours.inputs;
  if (Object.keys(ours).length) metadata.seicento = ours;
  else delete metadata.seicento;
}
