import { KERNEL_NAME } from "../jupyter/kernelspec.js";
import { SeicentoError } from "../support/errors.js";
import { plural, visible } from "../support/text.js";
import { type Cell, type CodeCell, isObject, type Notebook, type Output } from "./format.js";
import { OutputCollector, type OutputMessage } from "./outputs.js";
import { settlesWithin } from "../support/waiting.js";

const INTERRUPT_GRACE_MS = 3000;

/** What the runner needs of a kernel, wherever that runs. */
export interface CellExecutor {
  /** Resolves with the content of the `execute_reply`, once all the cell's output has gone to `onMessage`. */
  execute(code: string, onMessage: (message: OutputMessage) => void, fields?: Record<string, unknown>): Promise<object>;
  /** Stops the running cell. */
  interrupt?(): Promise<void>;
}

interface Reply {
  status: string;
  execution_count?: number;
  ename?: string;
  evalue?: string;
}

/** Ways to follow a run, and to stop it. */
export interface RunOptions {
  /** Once aborted, no further cell starts. */
  signal?: AbortSignal;
  /** Seconds that any one cell may take. */
  timeout?: number;
  /** `position` is the cell's place among all the notebook's cells, from 1. */
  onCellStart?(cell: CodeCell, position: number): void;
  /** Called for each new output, or piece of a stream. */
  onOutput?(output: Output): void;
  /** Called when the content of an earlier output is replaced. */
  onUpdate?(output: Output): void;
  onCellEnd?(cell: CodeCell): void;
}

/** The cell at which a run stopped. */
export interface Failure {
  /** Its place among all the notebook's cells, from 1. */
  position: number;
  reason: string;
}

/** A notebook with fresh outputs. If a cell failed, those after it have none. */
export interface RunResult {
  notebook: Notebook;
  failure?: Failure;
}

/** Refuses a notebook, which errors call `name`, whose cells are in a language the kernel cannot run. */
export function checkLanguage({ metadata }: Notebook, name: string): void {
  const { kernelspec, language_info } = metadata;
  const language = (isObject(kernelspec) && kernelspec.language) || (isObject(language_info) && language_info.name);
  if (typeof language !== "string" || /^(type|java)script$/i.test(language)) return;
  throw new SeicentoError(
    `${visible(name)} is a ${visible(language)} notebook. If its cells are TypeScript, choose the Seicento kernel for it and save it.`,
  );
}

function withoutOutputs(original: Notebook): Notebook {
  const notebook = structuredClone(original);
  notebook.metadata.kernelspec ??= { display_name: "Seicento", language: "typescript", name: KERNEL_NAME };
  notebook.metadata.language_info ??= { name: "typescript" };
  for (const cell of notebook.cells) {
    if (cell.cell_type === "code") Object.assign(cell, { outputs: [], execution_count: null });
  }
  return notebook;
}

/** Waits for a reply. Past `seconds` it interrupts the kernel, waits a little for the last output, and throws. */
async function withinTime(reply: Promise<object>, kernel: CellExecutor, seconds?: number): Promise<object> {
  if (seconds === undefined || (await settlesWithin(reply, seconds * 1000))) return reply;
  kernel.interrupt?.().catch(() => undefined);
  await settlesWithin(reply, INTERRUPT_GRACE_MS);
  throw new SeicentoError(`The cell timed out after ${plural(seconds, "second")}; a larger --timeout gives it longer`);
}

/** Whether a run executes this cell. */
export function isRunnable(cell: Cell): cell is CodeCell {
  return cell.cell_type === "code" && cell.source.trim() !== "" && !cell.metadata.tags?.includes("skip-execution");
}

/** Runs one cell, and returns why it failed if it did. */
async function runCell(
  cell: CodeCell,
  kernel: CellExecutor,
  collector: OutputCollector,
  { timeout, signal }: RunOptions,
): Promise<string | undefined> {
  try {
    const running = kernel.execute(cell.source, (message) => collector.receive(cell, message));
    const reply = (await withinTime(running, kernel, timeout)) as Reply;
    cell.execution_count = reply.execution_count ?? null;
    const mayFail = cell.metadata.tags?.includes("raises-exception") && !signal?.aborted;
    if (reply.status === "ok" || (reply.status === "error" && mayFail)) return;
    return reply.ename ? `${reply.ename}: ${reply.evalue}` : "the kernel did not run it";
  } catch (error) {
    if (!(error instanceof SeicentoError)) throw error;
    const content = { ename: "KernelError", evalue: error.message, traceback: [error.message] };
    collector.receive(cell, { header: { msg_type: "error" }, content });
    return error.message;
  }
}

/** Runs a copy of a notebook as far as its first failing cell, honouring the tags `skip-execution` and `raises-exception`. */
export async function executeNotebook(
  original: Notebook,
  kernel: CellExecutor,
  options: RunOptions = {},
): Promise<RunResult> {
  const notebook = withoutOutputs(original);
  const collector = new OutputCollector(options.onOutput, options.onUpdate);
  for (const [index, cell] of notebook.cells.entries()) {
    if (!isRunnable(cell)) continue;
    if (options.signal?.aborted) return { notebook, failure: { position: index + 1, reason: "interrupted" } };
    options.onCellStart?.(cell, index + 1);
    const reason = await runCell(cell, kernel, collector, options);
    options.onCellEnd?.(cell);
    if (reason) return { notebook, failure: { position: index + 1, reason } };
  }
  return { notebook };
}
