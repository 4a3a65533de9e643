import { type Input, openedInputs } from "../domain/inventory.js";
import { noteInterrupt } from "../support/interrupts.js";
import { toBundle } from "../display/bundle.js";
import type { MimeBundle } from "../display/render/output.js";
import * as library from "../index.js";
import { capture } from "./capture.js";
import { CellRun } from "./cell-run.js";
import { CompilerClient } from "./compiler/client.js";
import { completers } from "./completion/completers.js";
import type { CellOutcome, CellRunner, Completions, SessionHost } from "./contract.js";
import { guide } from "./help.js";
import { Modules } from "./modules.js";
import { magicOf, preprocess } from "./magics/preprocess.js";
import { SessionVariables } from "./variables.js";
import { completeFromTarget, describeFromTarget, endOfName } from "./completion/assist.js";
import type { Site } from "./completion/site.js";
import { Tracebacks } from "./tracebacks.js";

/** A cell as the compiler should see it, with every offset unchanged. `cBody` is set if the cursor is in C. */
function editedParts(code: string, cursor: number): { typescript: string; cBody?: string } {
  const magic = magicOf(code);
  if (!magic) return { typescript: code };
  const bodyStart = code.length - magic.body.length;
  if (magic.name !== "c") return { typescript: " ".repeat(bodyStart) + magic.body };
  const isInBody = cursor >= bodyStart && bodyStart > magic.argument.length;
  return { typescript: magic.argument, cBody: isInBody ? code.slice(bodyStart, cursor) : undefined };
}

/** Compiles and runs cells. It takes over the process's globals and output, so only one may be open at a time. */
export class Session implements CellRunner {
  private readonly variables: SessionVariables;
  private readonly modules = new Modules();
  private readonly tracebacks = new Tracebacks();
  private readonly release: () => void;
  private running: CellRun | undefined;

  constructor(
    host: SessionHost,
    private readonly compiler = new CompilerClient(),
  ) {
    this.variables = new SessionVariables(compiler.reserved);
    const globals = {
      ...library,
      input: (prompt = "", options?: { password?: boolean }) => host.input(String(prompt), Boolean(options?.password)),
      help: () => host.display({ "text/plain": guide }),
    };
    for (const [name, value] of Object.entries(globals)) this.variables.set(name, value);
    this.release = capture(host, (error) => host.strayError(this.tracebacks.describe(error)));
  }

  async execute(code: string, count: number): Promise<CellOutcome> {
    const run = (this.running = new CellRun(this.variables, this.modules));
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
    noteInterrupt();
    if (!this.running) return;
    this.running.abandoned = true;
    this.finish(this.running);
  }

  async complete(code: string, cursor: number): Promise<Completions> {
    const nothing: Completions = { start: cursor, end: cursor, matches: [] };
    const site = await this.siteAt(code, cursor);
    const fromTarget = site && completeFromTarget(site, cursor, (name) => this.variables.peek(name));
    const { typescript, cBody } = editedParts(code, cursor);
    if (fromTarget || cBody !== undefined) return fromTarget ?? nothing;
    const typed = await this.compiler.call("complete", typescript, cursor).catch(() => nothing);
    for (const match of typed.matches) {
      // To the compiler, the library's globals and all imports are mere aliases.
      if (match.kind === "alias")
        match.kind = typeof this.variables.peek(match.text) === "function" ? "function" : "var";
    }
    if (typed.matches.length > 0) return typed;
    for (const completer of completers) {
      const live = completer(code, cursor, this.variables);
      if (live) return live;
    }
    return nothing;
  }

  async inspect(code: string, cursor: number, detailed: boolean): Promise<MimeBundle | null> {
    const site = await this.siteAt(code, endOfName(code, cursor));
    const declaration = site && describeFromTarget(site, (name) => this.variables.peek(name));
    if (declaration) return { "text/plain": declaration };
    const { typescript, cBody } = editedParts(code, cursor);
    if (cBody !== undefined) return null;
    const found = await this.compiler.call("describe", typescript, cursor).catch(() => null);
    if (!found) return null;
    const documentation = detailed ? found.documentation : found.documentation.split(/\n\s*\n|\n(?=@)/)[0];
    return { "text/plain": `${found.signature}\n\n${documentation}`.trim() };
  }

  isComplete(code: string): ReturnType<CellRunner["isComplete"]> {
    // As in IPython, a blank line ends a cell that starts with %%.
    if (magicOf(code))
      return Promise.resolve(/\n\s*\n\s*$/.test(code) ? { status: "complete" } : { status: "incomplete", indent: "" });
    return this.compiler.call("isComplete", code).catch(() => ({ status: "invalid" }));
  }

  inputs(): Input[] {
    return openedInputs();
  }

  async close(): Promise<void> {
    this.abandon();
    this.release();
    this.variables.clear();
    await this.compiler.close();
  }

  private siteAt(code: string, cursor: number): Promise<Site | null> {
    const { typescript, cBody } = editedParts(code, cursor);
    return this.compiler.call("site", typescript.slice(0, cursor), cBody).catch(() => null);
  }

  private async evaluate(run: CellRun, code: string, label: string): Promise<CellOutcome> {
    const { source, finish } = preprocess(code);
    const cell = await run.wait(this.compiler.call("compile", source, label));
    if ("error" in cell) return { status: "error", error: cell.error };
    const [last] = (await run.start(cell, this.tracebacks.add(label, source, cell))) ?? [];
    const value = finish ? finish(last) : last;
    return value === undefined ? { status: "ok" } : { status: "ok", result: toBundle(value) };
  }

  private finish(run: CellRun): void {
    // If the compiler has stopped, the next cell says so.
    this.compiler.call("accept", ...run.end()).catch(() => undefined);
    if (this.running === run) this.running = undefined;
  }
}
