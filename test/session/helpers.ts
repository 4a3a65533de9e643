import { afterAll, beforeAll } from "vitest";
import { Session } from "../../src/session/session.js";

/** One session for all the tests in a file, working in `folder`. */
export function sharedSession(folder: string) {
  const home = process.cwd();
  let session: Session;
  let said = { stdout: "", stderr: "", shown: [] };
  let count = 0;

  beforeAll(() => {
    process.chdir(folder);
    session = new Session({
      stream: (name, text) => void (said[name] += text),
      display: (bundle) => void said.shown.push(bundle["text/plain"]),
      update: () => undefined,
      clear: () => undefined,
      input: () => "",
      strayError: (error) => void (said.stderr += error.message),
    });
  });
  afterAll(async () => {
    await session.close();
    process.chdir(home);
  });

  /** Runs a cell, and gives all that it said. */
  async function attempt(code: string) {
    const heard = (said = { stdout: "", stderr: "", shown: [] });
    const outcome = await session.execute(code, ++count);
    return { ...heard, label: `In[${count}]`, error: outcome.error, result: outcome.result?.["text/plain"] };
  }

  /** The same, for a cell that must succeed. */
  async function run(code: string) {
    const outcome = await attempt(code);
    if (outcome.error) throw new Error(outcome.error.traceback.join("\n"));
    return outcome;
  }

  /** The cursor is at the `¦`, or else at the end. */
  const atCursor = (marked: string): [string, number] => [marked.replace("¦", ""), marked.split("¦")[0].length];

  return {
    session: () => session,
    printed: () => said.stdout,
    attempt,
    run,
    /** What Tab offers. */
    async matches(marked: string) {
      return (await session.complete(...atCursor(marked))).matches.map(({ text }) => text);
    },
    describe: async (marked: string) => (await session.inspect(...atCursor(marked), false))?.["text/plain"],
  };
}
