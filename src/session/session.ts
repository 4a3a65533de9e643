import { toBundle } from "../display/bundle.js";
import type { MimeBundle } from "../display/output.js";
import * as library from "../index.js";
import { capture } from "./capture.js";
import { CellRun } from "./cell-run.js";
import { CompilerClient } from "./compiler/client.js";
import { completers } from "./completers.js";
import type { CellOutcome, CellRunner, Completions, SessionHost } from "./contract.js";
import { guide } from "./help.js";
import { Modules } from "./modules.js";
import { preprocess } from "./preprocess.js";
import { Scope } from "./scope.js";
import { Tracebacks } from "./tracebacks.js";

/** Compiles and runs cells. It takes over the process's globals and output, so only one may be open at a time. */
export class Session implements CellRunner {
  private readonly scope = new Scope();
  private readonly compiler = new CompilerClient(this.scope.reserved);
  private readonly modules = new Modules();
  private readonly tracebacks = new Tracebacks();
  private readonly release: () => void;
  private running: CellRun | undefined;

  constructor(host: SessionHost) {
    const globals = {
      ...library,
      input: (prompt = "", options?: { password?: boolean }) => host.input(String(prompt), Boolean(options?.password)),
      help: () => host.display({ "text/plain": guide }),
    };
    for (const [name, value] of Object.entries(globals)) this.scope.set(name, value);
    this.release = capture(host, (error) => host.strayError(this.tracebacks.describe(error)));
  }

  async execute(code: string, count: number): Promise<CellOutcome> {
    const run = (this.running = new CellRun(this.scope, this.modules));
    const outcome = await run.wait(
      this.evaluate(run, code, `In[${count}]`).catch((error: unknown): CellOutcome => ({
        status: "error",
        error: this.tracebacks.describe(error),
      })),
    );
    this.finish(run);
    return outcome;
  }

  abandon(): void {
    if (!this.running) return;
    this.running.abandoned = true;
    this.finish(this.running);
  }

  async complete(code: string, cursor: number): Promise<Completions> {
    const nothing: Completions = { start: cursor, end: cursor, matches: [] };
    const typed = await this.compiler.call("complete", code, cursor).catch(() => nothing);
    for (const match of typed.matches) {
      // To the compiler, the library's globals and all imports are mere aliases.
      if (match.kind === "alias") match.kind = typeof this.scope.peek(match.text) === "function" ? "function" : "var";
    }
    if (typed.matches.length > 0) return typed;
    for (const completer of completers) {
      const live = completer(code, cursor, this.scope);
      if (live) return live;
    }
    return nothing;
  }

  async inspect(code: string, cursor: number, detailed: boolean): Promise<MimeBundle | null> {
    const found = await this.compiler.call("describe", code, cursor).catch(() => null);
    if (!found) return null;
    const documentation = detailed ? found.documentation : found.documentation.split(/\n\s*\n|\n(?=@)/)[0];
    return { "text/plain": `${found.signature}\n\n${documentation}`.trim() };
  }

  isComplete(code: string): ReturnType<CellRunner["isComplete"]> {
    return this.compiler.call("isComplete", code).catch(() => ({ status: "invalid" }));
  }

  async close(): Promise<void> {
    this.abandon();
    this.release();
    this.scope.clear();
    await this.compiler.close();
  }

  private async evaluate(run: CellRun, code: string, label: string): Promise<CellOutcome> {
    const source = preprocess(code);
    const cell = await run.wait(this.compiler.call("compile", source, label));
    if ("error" in cell) return { status: "error", error: cell.error };
    const [value] = (await run.start(cell, this.tracebacks.add(label, source, cell))) ?? [];
    return value === undefined ? { status: "ok" } : { status: "ok", result: toBundle(value) };
  }

  private finish(run: CellRun): void {
    // If the compiler has stopped, the next cell says so.
    this.compiler.call("accept", ...run.end()).catch(() => undefined);
    if (this.running === run) this.running = undefined;
  }
}
