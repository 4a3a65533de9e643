// The main thread's half of the kernel, which runs cells.
import type { CompilerClient } from "../session/compiler/client.js";
import type { CellRunner } from "../session/contract.js";
import { explorerFor } from "../session/exploring.js";
import { Session } from "../session/session.js";
import { listenToProgress } from "../support/progress.js";
import { cellError } from "./failure.js";
import { collectForgottenFiles } from "./forgotten-files.js";
import { asJson, KernelHost } from "./host.js";
import type { Arguments, Command, Link, Method } from "./link.js";

/** Starts a session on this thread, and carries out the socket thread's commands in it. */
export function serveJobs(link: Link, compiler: CompilerClient): void {
  const explorer = explorerFor(compiler);
  const host = new KernelHost(link, explorer);
  const session: CellRunner = new Session(host, compiler);
  let runningCell: number | null = null;

  async function call(id: number, method: Method, args: unknown[]): Promise<unknown> {
    if (method === "explore") return explorer.reply(args[0]);
    if (method !== "execute") return Reflect.apply(session[method], session, args);
    runningCell = id;
    host.beginCell();
    explorer.beginCell(args[0] as string);
    listenToProgress((progress) => host.progress(progress));
    const outcome = await session.execute(...(args as Arguments<"execute">));
    if (runningCell === id) {
      runningCell = null;
      listenToProgress(null);
    }
    collectForgottenFiles();
    if (outcome.status !== "ok" || !outcome.result) return outcome;
    return { ...outcome, result: asJson(explorer.offer(outcome.result, "result")) };
  }

  link.port.on("message", (command: Command) => {
    const { id } = command;
    if (command.kind === "abandon") {
      if (runningCell !== null) session.abandon();
      listenToProgress(null);
      runningCell = null;
      host.report({ kind: "abandoned", id });
      return;
    }
    call(id, command.method, command.args)
      .then((value) => host.report({ kind: "returned", id, value }))
      .catch((error) => host.report({ kind: "threw", id, error: cellError(error) }));
  });
  host.report({ kind: "ready" });
}
