// Runs ./cells.json in a session, and writes what each cell showed to ./outcomes.json.
import fs from "node:fs";
import { Session } from "../../dist/session/session.js";

const outcomes = [];
const ignore = () => {};
const session = new Session({
  // An example must satisfy the checker, whose warnings end with their line.
  stream: (_, text) => outcomes.at(-1).errors.push(...(text.match(/^Warning: .* \(line \d+\)$/gm) ?? [])),
  display: ignore,
  update: ignore,
  clear: ignore,
  strayError: (error) => outcomes.at(-1).errors.push(error.message),
});

for (const code of JSON.parse(fs.readFileSync("cells.json", "utf8"))) {
  const outcome = { shown: "", errors: [] };
  const { result, error } = await session.execute(code, outcomes.push(outcome));
  if (error) outcome.errors.push(error.message);
  if (result) outcome.shown = result["text/plain"];
}
await session.close();
fs.writeFileSync("outcomes.json", JSON.stringify(outcomes));
