import { visible } from "../support/text.js";
import { type FlagValues, UsageError } from "./command.js";

/** The flags of `seicento run`. */
export const RUN_FLAGS = {
  output: { short: "o", value: "OUT", help: "Save the executed notebook as OUT (a folder, with --each)" },
  html: { value: "FILE", help: "Save it as one self-contained HTML page (a folder, with --each)" },
  parameter: { short: "p", value: "NAME=VALUE", multiple: true, help: "Set a variable of the cell tagged parameters" },
  timeout: { value: "SECONDS", help: "Fail if any one cell takes longer than this" },
  check: { help: "Compare with the saved outputs and inputs, and exit 1 if they differ" },
  each: { value: "NAME=GLOB", help: "Run once for each file that matches, with its path as parameter NAME" },
  jobs: { short: "j", value: "N", help: "With --each, how many runs to have going at once (default 1)" },
  server: { value: "URL", help: "Run on a Jupyter server, with JUPYTER_TOKEN or JUPYTERHUB_API_TOKEN" },
  cwd: { value: "FOLDER", help: "Run cells in FOLDER, not the notebook's folder or the server's root" },
} as const;

/** The flags as they were typed. */
export type RunFlags = FlagValues<typeof RUN_FLAGS>;

/** What the flags ask for. */
export interface RunSettings extends Pick<RunFlags, "output" | "html" | "check" | "cwd"> {
  parameters: [string, string][];
  timeout?: number;
  each?: { name: string; pattern: string; jobs: number };
  server?: { url: string; token: string };
}

function assignment(text: string, usage: string): [string, string] {
  const at = text.indexOf("=");
  if (at < 1) throw new UsageError(`Expected ${usage}, not ${visible(text)}.`);
  return [text.slice(0, at), text.slice(at + 1)];
}

function positive(text: string, form: RegExp, expected: string): number {
  if (!form.test(text) || Number(text) === 0) throw new UsageError(`${expected}, not ${visible(text)}.`);
  return Number(text);
}

/** No message here repeats the URL or the token, since the one may hold the other. */
function serverOf(text: string): RunSettings["server"] {
  const url = URL.canParse(text) ? new URL(text) : null;
  if (!url || !/^https?:$/.test(url.protocol)) throw new UsageError("--server needs an http:// or https:// URL.");
  if (url.search || url.username || url.password) {
    throw new UsageError("--server takes a URL with no query or password; put the token in JUPYTER_TOKEN.");
  }
  const token = (process.env.JUPYTER_TOKEN || process.env.JUPYTERHUB_API_TOKEN || "").trim();
  if (/[^ -~]/.test(token)) throw new UsageError("The token in the environment has characters that cannot be sent.");
  return { url: url.origin + url.pathname.replace(/\/*$/, "/"), token };
}

function eachOf({ each, jobs = "1", check }: RunFlags): RunSettings["each"] {
  if (check) throw new UsageError("--check compares with one saved run, so it cannot go with --each.");
  const [name, pattern] = assignment(each!, "--each NAME=GLOB");
  if (!pattern) throw new UsageError("--each needs a pattern, as in --each 'core=cores/*'.");
  return { name, pattern, jobs: positive(jobs, /^\d+$/, "--jobs needs a whole number above 0") };
}

/** Checks the flags and works out their values. */
export function settingsOf(flags: RunFlags): RunSettings {
  const { output, html, check, cwd } = flags;
  const parameters = (flags.parameter ?? []).map((text) => assignment(text, "-p NAME=VALUE"));
  const settings: RunSettings = { output, html, check, cwd, parameters };
  if (flags.timeout) settings.timeout = positive(flags.timeout, /^\d*\.?\d+$/, "--timeout needs seconds above 0");
  if (flags.server) settings.server = serverOf(flags.server);
  if (flags.each) settings.each = eachOf(flags);
  else if (flags.jobs) throw new UsageError("--jobs goes with --each.");
  const names = [...parameters.map(([name]) => name), settings.each?.name];
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw new UsageError(`The parameter ${visible(repeated)} is given twice.`);
  return settings;
}
