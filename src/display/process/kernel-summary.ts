// The parts of a process's summary that only a kernel has.
import { panicMessage } from "../../analysis/diagnosis/kernel-panic.js";
import type { KernelFacts } from "../../program/kernel/facts.js";
import { logLine, readLog, type LogRecord } from "../../program/printk/log.js";
import type { Process } from "../../program/process.js";
import type { Frame } from "../../program/stack/frame.js";
import { hex } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { lines, note, shorten, stack, titleLine, warning } from "../render/pieces.js";
import { section } from "./thread-view.js";

const LOG_ROWS = 16;
const LONGEST_LINE = 200;
const FEWEST_FOLDED = 4;
/** Messages of this level and below are errors. */
const KERN_ERR = 3;
/** The kernel's own dump of a stack and of registers, which the backtrace above it says better. */
const STACK_DUMP =
  /^(Call Trace:|Code: | <\/?\w+>$| (\? )?[\w.$]+\+0x[\da-f]+\/0x| (\? )?0x[\da-f]+$|(R[A-Z\d]{2}|[CFG]S|[CD]R\d|PKRU): )/;

/** The rows that a kernel's fact sheet starts with. */
export function kernelFacts(process: Process, kernel: KernelFacts): Record<string, () => Html> {
  return {
    release: () => shorten(kernel.release ?? "", LONGEST_LINE),
    panic() {
      const message = panicMessage(process);
      return message !== null && styled(INK.alarm, shorten(message, LONGEST_LINE));
    },
    "KASLR offset": () => kernel.kaslrOffset !== 0n && styled(INK.address, hex(kernel.kaslrOffset)),
    ".commandLine": () => shorten(process.commandLine, LONGEST_LINE),
    ".threads": () => `${plural(process.threads.length, "task")} on ${plural(runningCount(process), "CPU")}`,
    ".modules": () => `vmlinux and ${plural(process.modules.length - 1, "loadable module")}`,
  };
}

function runningCount({ target }: Process): number {
  return target.threads().filter(({ task }) => typeof task?.cpu === "number").length;
}

function logRows(record: LogRecord): Html[] {
  const ink = record.level <= KERN_ERR ? INK.alarm : INK.plain;
  return logLine(record)
    .split("\n")
    .map((line) => {
      const end = line.indexOf("]") + 1;
      return [styled(INK.faint, line.slice(0, end)), styled(ink, shorten(line.slice(end), LONGEST_LINE))];
    });
}

/** The last rows of the log. Dumps of stacks are folded, or they would push out what led to them. */
function logTail(records: readonly LogRecord[]): Html[] {
  const rows: Html[] = [];
  for (let end = records.length; end > 0 && rows.length < LOG_ROWS;) {
    let start = end;
    while (end < records.length && start > 0 && STACK_DUMP.test(records[start - 1].text)) start--;
    const isFolded = end - start >= FEWEST_FOLDED;
    const folded = styled(INK.faint, `… ${end - start} lines of stack and registers`);
    rows.unshift(...(isFolded ? [folded] : logRows(records[end - 1])));
    end = isFolded ? start : end - 1;
  }
  return rows.slice(-2 * LOG_ROWS);
}

/** The end of the kernel's log. */
export function logSection(process: Process, kernel: KernelFacts): Rendering | null {
  return section(titleLine("End of the log", "dmesg() in seicento/linux has all of it"), () => {
    const { records, problems } = readLog(process, kernel.vmcoreinfo);
    return stack(records.length > 0 ? lines(logTail(records)) : note("It is empty."), ...problems.map(warning));
  });
}

/** Says what debug info would add, for vmlinux or for the modules that `frames` are in; null if they all have it. */
export function debugInfoNote(process: Process, frames: readonly Frame[]): Rendering | null {
  const [vmlinux, ...loadable] = process.target.modules();
  const gain = "backtraces would have source lines, inlined calls, arguments and local variables";
  if (!vmlinux.hasImage) return null;
  if (vmlinux.debugFile === null) {
    const source = vmlinux.file === null ? "the kernel's own kallsyms and BTF" : "a vmlinux with no debug info";
    return note(
      `Symbols and types are from ${source}. With the debug info of vmlinux, ${gain}, and every global variable would have its type.`,
    );
  }
  const used = new Set(frames.map(({ module }) => module));
  const bare = loadable.filter((module) => used.has(module.name) && module.debugFile === null);
  if (bare.length === 0) return null;
  const names = bare.map(({ name }) => `${visible(name)}.ko`).join(", ");
  return note(`With the debug info of ${names}, ${gain} there too. Give it with debugDirs or files.`);
}
