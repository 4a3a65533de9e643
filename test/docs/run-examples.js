// For each folder that it is sent, runs cells.json there in a new session and answers with what each cell showed.
import fs from "node:fs";
import { withPatientOptimiser } from "../../dist/session/compiler/optimiser.js";
import { CompilerService } from "../../dist/session/compiler/service.js";
import { Session } from "../../dist/session/session.js";
import { reservedNames } from "../../dist/session/variables.js";

const reserved = reservedNames();

/** A compiler on this thread. One in a worker of its own would load and warm up TypeScript again for every page. */
function newCompiler() {
  const service = new CompilerService(reserved);
  return {
    reserved,
    call: async (method, ...args) => withPatientOptimiser(() => service[method](...structuredClone(args))),
    close: async () => {},
  };
}

async function runPage(folder) {
  process.chdir(folder);
  const outcomes = [];
  const ignore = () => {};
  const host = {
    // An example must satisfy the checker, whose warnings end with their line.
    stream: (_, text) => outcomes.at(-1).errors.push(...(text.match(/^Warning: .* \(line \d+\)$/gm) ?? [])),
    display: ignore,
    update: ignore,
    clear: ignore,
    strayError: (error) => outcomes.at(-1).errors.push(error.message),
  };
  const session = new Session(host, newCompiler());
  for (const code of JSON.parse(fs.readFileSync("cells.json", "utf8"))) {
    const outcome = { shown: "", errors: [] };
    const { result, error } = await session.execute(code, outcomes.push(outcome));
    if (error) outcome.errors.push(error.message);
    if (result) outcome.shown = result["text/plain"];
  }
  await session.close();
  return outcomes;
}

process.on("message", async (folder) => process.send(await runPage(folder)));
process.on("disconnect", () => process.exit());
