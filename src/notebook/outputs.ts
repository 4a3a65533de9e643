import type { KernelMessage } from "@jupyterlab/services";
import { PROGRESS_ID } from "../display/render/progress-view.js";
import { cached } from "../support/lazy.js";
import type { CodeCell, Output } from "./format.js";

type Display = Extract<Output, { data: unknown }>;

/** The parts of a kernel's message that outputs are made from. */
export interface OutputMessage {
  header: { msg_type: string };
  content: unknown;
}

/** Turns a kernel's messages into the outputs of cells, as a front end would. One serves a whole notebook. */
export class OutputCollector {
  private readonly displays = new Map<string, Display[]>();
  private readonly clearOnNextOutput = new Set<CodeCell>();

  /** `onOutput` hears of each new output, or piece of a stream; `onUpdate` of each one that is replaced. */
  constructor(
    private readonly onOutput?: (output: Output) => void,
    private readonly onUpdate?: (output: Output) => void,
  ) {}

  /** Applies a message that the kernel sent while it ran `cell`. */
  receive(cell: CodeCell, { header, content }: OutputMessage): void {
    switch (header.msg_type) {
      case "stream": {
        const { name, text } = content as KernelMessage.IStreamMsg["content"];
        return this.add(cell, { output_type: "stream", name, text });
      }
      case "error": {
        const { ename, evalue, traceback } = content as KernelMessage.IErrorMsg["content"];
        return this.add(cell, { output_type: "error", ename, evalue, traceback });
      }
      case "execute_result": {
        const { data, metadata = {}, execution_count } = content as KernelMessage.IExecuteResultMsg["content"];
        return this.add(cell, { output_type: "execute_result", data, metadata, execution_count });
      }
      case "display_data":
        return this.display(cell, content as KernelMessage.IDisplayDataMsg["content"]);
      case "update_display_data":
        return this.update(content as KernelMessage.IDisplayDataMsg["content"]);
      case "clear_output":
        if ((content as KernelMessage.IClearOutputMsg["content"]).wait) this.clearOnNextOutput.add(cell);
        else cell.outputs = [];
    }
  }

  private add(cell: CodeCell, output: Output): void {
    if (this.clearOnNextOutput.delete(cell)) cell.outputs = [];
    const last = cell.outputs.at(-1);
    if (output.output_type === "stream" && last?.output_type === "stream" && last.name === output.name) {
      cell.outputs[cell.outputs.length - 1] = { ...last, text: last.text + output.text };
    } else cell.outputs.push(output);
    this.onOutput?.(output);
  }

  private display(cell: CodeCell, content: KernelMessage.IDisplayDataMsg["content"]): void {
    if (content.transient?.display_id?.startsWith(PROGRESS_ID)) return;
    // Showing an id again also updates the places where it is already shown.
    this.update(content);
    const output: Display = { output_type: "display_data", data: content.data, metadata: content.metadata ?? {} };
    const id = content.transient?.display_id;
    if (id) cached(this.displays, id, () => []).push(output);
    this.add(cell, output);
  }

  private update({ data, metadata = {}, transient }: KernelMessage.IDisplayDataMsg["content"]): void {
    const outputs = this.displays.get(transient?.display_id ?? "") ?? [];
    for (const output of outputs) Object.assign(output, { data, metadata });
    if (outputs.length) this.onUpdate?.(outputs[0]);
  }
}
