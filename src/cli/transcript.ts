import { stripVTControlCharacters } from "node:util";
import type { RunOptions } from "../notebook/execute.js";
import { type Output, plainText } from "../notebook/format.js";
import type { Progress } from "./progress.js";

/** Prints a run as it goes: each cell's source, quoted with `>`, and then the text of its outputs. */
export function transcript(progress: Progress): RunOptions {
  // A display may be updated many times a second, so only its last state is printed, when the cell ends.
  const updated = new Set<Output>();
  let separator = "";
  let isMidLine = false;

  function write(stream: NodeJS.WriteStream, text: string): void {
    if (text) progress.clear(!stripVTControlCharacters(text).endsWith("\n"));
    stream.write(stream.isTTY && stream.hasColors() ? text : stripVTControlCharacters(text));
    if (stream === process.stdout && text) isMidLine = !text.endsWith("\n");
  }

  function endLine(): void {
    if (isMidLine) write(process.stdout, "\n");
  }

  function print(output: Output): void {
    if (output.output_type !== "stream") endLine();
    const isTrouble = output.output_type === "error" || (output.output_type === "stream" && output.name === "stderr");
    write(isTrouble ? process.stderr : process.stdout, plainText(output));
  }

  return {
    onCellStart({ source }) {
      write(process.stdout, `${separator}\x1b[36m${source.trimEnd().replace(/^/gm, "> ")}\x1b[39m\n`);
      separator = "\n";
    },
    onOutput: print,
    onUpdate: (output) => updated.add(output),
    onCellEnd() {
      updated.forEach(print);
      updated.clear();
      endLine();
    },
  };
}
