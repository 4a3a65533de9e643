import { type Input, openedInputs } from "../domain/inventory.js";
import { setReportedMembers } from "../domain/missing-members.js";
import { noteInterrupt } from "../support/interrupts.js";
import { toBundle } from "../display/bundle.js";
import type { MimeBundle } from "../display/render/output.js";
import * as library from "../index.js";
import { capture } from "./capture.js";
import { CellRun } from "./cell-run.js";
import { type CompiledCell, MAGICS, type RefusedCell } from "./compiled-cell.js";
import { CompilerClient } from "./compiler/client.js";
import { Editor } from "./completion/editor.js";
import type { CellError, CellOutcome, CellRunner, Completions, SessionHost } from "./contract.js";
import { gdbAdvice } from "./gdb-habits.js";
import { guide, nameForHelp, withShadowingAdvice } from "./help.js";
import { Modules } from "./modules.js";
import { translateMagicLines } from "./magics/lines.js";
import { Magics } from "./magics/magics.js";
import { magicOf, preprocess } from "./magics/preprocess.js";
import { type CellSource, refusal, warningLines } from "./reports.js";
import { TargetTypes } from "./types/target-types.js";
import { SessionVariables } from "./variables.js";
import { Tracebacks } from "./tracebacks.js";
import { globalsAmong, wordsOf } from "./words.js";

/** Compiles and runs cells. It takes over the process's globals and output, so only one may be open at a time. */
export class Session implements CellRunner {
  private readonly variables: SessionVariables;
  /** The names that cells have declared, with the latest last. */
  private readonly declared = new Set<string>();
  private readonly tracebacks = new Tracebacks();
  private readonly types = new TargetTypes((name) => this.variables.peek(name));
  private readonly editor: Editor;
  private readonly magics: Magics;
  private readonly release: () => void;
  private modules = new Modules();
  private running: CellRun | undefined;
  private lastResult: unknown;
  /** Settles once every call of `help` so far has shown its answer, which takes the compiler. */
  private helping: Promise<unknown> | undefined;

  constructor(
    private readonly host: SessionHost,
    private readonly compiler = new CompilerClient(),
  ) {
    this.variables = new SessionVariables(compiler.reserved);
    this.editor = new Editor(compiler, this.variables, this.types);
    this.magics = new Magics({ host, variables: () => this.declaredValues(), moved: () => this.followFolder() });
    const globals = {
      ...library,
      input: (prompt = "", options?: { password?: boolean }) => host.input(String(prompt), Boolean(options?.password)),
      help: (subject?: unknown) => this.help(subject),
      [MAGICS]: this.magics,
      _: undefined,
    };
    for (const [name, value] of Object.entries(globals)) this.variables.set(name, value);
    this.release = capture(host, (error) => host.strayError(this.describeError(error)));
  }

  async execute(code: string, count: number): Promise<CellOutcome> {
    const run = (this.running = new CellRun(this.variables, this.modules));
    const outcome = await run.wait(
      this.evaluate(run, code, `In[${count}]`).catch((error: unknown): CellOutcome => ({
        status: "error",
        error: this.describeError(error),
      })),
    );
    this.finish(run);
    await this.helping;
    return outcome;
  }

  abandon(): void {
    noteInterrupt();
    this.magics.interrupt();
    if (!this.running) return;
    this.running.abandoned = true;
    this.finish(this.running);
  }

  complete(code: string, cursor: number): Promise<Completions> {
    return this.editor.complete(code, cursor);
  }

  async inspect(code: string, cursor: number, detailed: boolean): Promise<MimeBundle | null> {
    const text = await this.editor.describe(code, cursor, detailed);
    return text === null ? null : { "text/plain": text };
  }

  async isComplete(code: string): ReturnType<CellRunner["isComplete"]> {
    // As in IPython, a blank line ends a cell that starts with %%.
    if (magicOf(code)) return /\n\s*\n\s*$/.test(code) ? { status: "complete" } : { status: "incomplete", indent: "" };
    if (/^(%(?!time\b)|![\w./~]+ +[\w./~-]|\?).*(?<!\\)$/.test(code.trimEnd())) return { status: "complete" };
    return this.compiler.call("isComplete", code.replace(/^%time\b/, "")).catch(() => ({ status: "invalid" }));
  }

  inputs(): Input[] {
    return openedInputs().filter(({ name }) => !this.magics.made(name));
  }

  async close(): Promise<void> {
    this.abandon();
    this.release();
    this.variables.clear();
    this.magics.close();
    await this.compiler.close();
  }

  private async evaluate(run: CellRun, code: string, label: string): Promise<CellOutcome> {
    const { source, finish } = preprocess(code);
    const text: CellSource = { label, written: code, compiled: source };
    const cell = await run.wait(this.compile(run, text));
    if ("errors" in cell) {
      const advice = gdbAdvice(code, this.declaredValues());
      const error = advice ? { name: "SyntaxError", message: advice, traceback: [advice] } : refusal(cell, text);
      return { status: "error", error };
    }
    if (cell.warnings.length > 0) this.host.stream("stderr", warningLines(cell.warnings, text));
    setReportedMembers(cell.warnings.flatMap(({ missingMember }) => missingMember ?? []));
    this.magics.begin(label);
    const [last] = (await run.start(cell, this.tracebacks.add(label, code, cell))) ?? [];
    const value = finish ? finish(last) : last;
    const result = value === undefined ? undefined : toBundle(value);
    this.magics.stopTimer();
    if (result && !cell.variables.includes("_")) this.remember(value);
    return result ? { status: "ok", result } : { status: "ok" };
  }

  /**
   * Compiles a cell, translating in `text` each line of it that turns out to be a magic. An interrupted cell asks no
   * more of the compiler, which would take its declarations for those of the next cell.
   */
  private async compile(run: CellRun, text: CellSource): Promise<CompiledCell | RefusedCell> {
    const { compiler } = this;
    for (;;) {
      const reply = await run.wait(compiler.call("compileOrAsk", text.compiled, globalsAmong(wordsOf(text.compiled))));
      const cell = "words" in reply ? await compiler.call("compile", text.compiled, this.types.answer(reply)) : reply;
      const findEnd = (code: string): Promise<number> => compiler.call("endOfFirstLine", code);
      const translated = "errors" in cell && (await run.wait(translateMagicLines(text.compiled, cell.errors, findEnd)));
      if (!translated) return cell;
      text.compiled = translated;
    }
  }

  /** Keeps a cell's result in `_`, unless the user has a `_` of their own. */
  private remember(result: unknown): void {
    if (this.declared.has("_") || !Object.is(this.variables.peek("_"), this.lastResult)) return;
    this.variables.set("_", (this.lastResult = result));
  }

  private help(subject: unknown): void {
    if (subject === undefined) return this.host.display({ "text/plain": guide });
    const name = nameForHelp(subject, this.declaredValues());
    this.helping = Promise.resolve(this.helping).then(async () => {
      const text = await this.editor.describe(name, name.length, true);
      this.host.display({ "text/plain": text ?? `There is no documentation for ${name}` });
    });
  }

  private declaredValues(): Map<string, unknown> {
    return new Map(Array.from(this.declared, (name) => [name, this.variables.get(name)]));
  }

  private describeError(thrown: unknown): CellError {
    return withShadowingAdvice(this.tracebacks.describe(thrown), (name) => this.variables.peek(name));
  }

  private followFolder(): void {
    this.modules = new Modules();
    this.compiler.call("moveTo", process.cwd()).catch(() => undefined);
  }

  private finish(run: CellRun): void {
    const ended = run.end();
    for (const name of ended?.assigned ?? []) {
      this.declared.delete(name);
      this.declared.add(name);
    }
    setReportedMembers([]);
    // If the compiler has stopped, the next cell says so.
    if (ended) this.compiler.call("accept", ended.assigned, ended.unassigned).catch(() => undefined);
    if (this.running === run) this.running = undefined;
  }
}
