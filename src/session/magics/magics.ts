// What translated magics call while a cell runs.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toBundle } from "../../display/bundle.js";
import { SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { expandHome } from "../../support/paths.js";
import type { ElfFile } from "../../targets/elf-file.js";
import type { SessionHost } from "../contract.js";
import { Workshop } from "./cc.js";
import { Programs, shellWords } from "./programs.js";
import { variableTable } from "./whos.js";

/** What magics need of their session. */
interface Surroundings {
  host: SessionHost;
  /** The variables that cells have made, with their values. */
  variables(): Map<string, unknown>;
  /** Called once the working folder has changed. */
  moved(): void;
}

function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`;
}

/** Carries out a session's magics. */
export class Magics {
  private readonly programs = new Programs();
  private readonly workshop = new Workshop(this.programs);
  private label = "";
  private timer: { wall: number; cpu: NodeJS.CpuUsage } | undefined;
  private previousFolder: string | undefined;

  constructor(private readonly session: Surroundings) {}

  /** Starts afresh for the cell called `label`. */
  begin(label: string): void {
    this.label = label;
    this.timer = undefined;
  }

  /** `!command`. As in IPython, one that fails does not stop the cell. */
  async command(text: string): Promise<void> {
    const isWindows = process.platform === "win32";
    const shell = isWindows ? "cmd.exe" : process.env.SHELL || "/bin/sh";
    const failure = await this.runShown(shell, [isWindows ? "/c" : "-c", text]);
    if (failure) this.session.host.stream("stderr", `Warning: The command ended ${failure}.\n`);
    if (/^\s*cd(\s[^;&|]*)?$/.test(text))
      this.session.host.stream("stderr", "Warning: !cd lasts only for its own line. Use %cd.\n");
  }

  /** `%%sh` and `%%bash`. The script is a file, since an argument is limited in size and its commands may read input. */
  async script(shell: string, argument: string, body: string): Promise<void> {
    const folder = mkdtempSync(join(tmpdir(), "seicento-sh-"));
    const file = join(folder, "cell");
    try {
      writeFileSync(file, `\n${body.replaceAll("\r\n", "\n")}\n`);
      const failure = await this.runShown(shell, [...shellWords(argument), file], file);
      if (failure) throw new SeicentoError(`The script ended ${failure}`);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** `%%cc`. */
  async compile(name: string, flags: string, body: string): Promise<ElfFile> {
    const { file, remarks } = await this.workshop.compile({ name, flags, body, label: this.label });
    if (remarks) this.session.host.stream("stderr", remarks);
    return file;
  }

  cd(argument: string): void {
    if (argument === "-" && !this.previousFolder) throw new SeicentoError("There is no folder to go back to");
    const folder = argument === "-" ? this.previousFolder! : shellWords(argument).join(" ") || "~";
    const left = process.cwd();
    withFileErrors("go to", folder, () => process.chdir(expandHome(folder)));
    this.previousFolder = left;
    this.session.moved();
    this.pwd();
  }

  pwd(): void {
    this.session.host.stream("stdout", `${process.cwd()}\n`);
  }

  whos(): void {
    this.session.host.display(toBundle(variableTable(this.session.variables())));
  }

  startTimer(): void {
    this.stopTimer();
    this.timer = { wall: performance.now(), cpu: process.cpuUsage() };
  }

  /** Prints how long it has been since `startTimer`, if that has been called. */
  stopTimer(): void {
    if (!this.timer) return;
    const wall = performance.now() - this.timer.wall;
    const { user, system } = process.cpuUsage(this.timer.cpu);
    this.timer = undefined;
    this.session.host.stream("stdout", `Wall time: ${duration(wall)}, CPU time: ${duration((user + system) / 1000)}\n`);
  }

  /** Stops any program that a magic is waiting for. */
  interrupt(): void {
    this.programs.interrupt();
  }

  /** Whether `path` is a file that `%%cc` made, which is no input of the notebook's. */
  made(path: string): boolean {
    return this.workshop.holds(path);
  }

  close(): void {
    this.programs.close();
    this.workshop.close();
  }

  /** `file` is the script's, which is called by the name of its cell. */
  private runShown(program: string, args: string[], file?: string): Promise<string | null> {
    const { label } = this;
    return this.programs.run(program, args, (stream, text) =>
      this.session.host.stream(stream, file && stream === "stderr" ? text.replaceAll(file, label) : text),
    );
  }
}
