// Compiles a `%%cc` cell with the machine's own compiler.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SeicentoError } from "../../support/errors.js";
import { type ElfFile, openElf } from "../../targets/elf-file.js";
import { type Programs, shellWords } from "./programs.js";

const COMMENTS_AND_STRINGS = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"/g;
/** What no C program has: a standard header with no `.h`, `::` after a name, or one of C++'s own kinds of declaration. */
const ONLY_IN_CPP = /#\s*include\s*<\w+>|\w::\w|\btemplate\s*<|\b(class|namespace)\s+\w+\s*[{:;]|\bvirtual\s+[\w~]/;

/** What is to be compiled. */
export interface Compilation {
  name: string;
  flags: string;
  body: string;
  /** What to call the cell in the compiler's messages. */
  label: string;
}

/** The language that `flags` ask for, if they do. */
function languageIn(flags: string[]): "c" | "c++" | null {
  const asked = /(?:^| )(?:-x ?|-std=)(\S+)/.exec(flags.join(" "))?.[1];
  return asked ? (asked.includes("++") ? "c++" : "c") : null;
}

/** Keeps the programs that cells have compiled, and their source for views to quote, until the session ends. */
export class Workshop {
  private folder: string | undefined;
  private readonly tidy = (): void => this.close();

  constructor(private readonly programs: Programs) {}

  /** Whether `path` is a file that was made here. */
  holds(path: string): boolean {
    return this.folder !== undefined && path.startsWith(this.folder);
  }

  /** Gives the file, and whatever the compiler had to say of it. */
  async compile(compilation: Compilation): Promise<{ file: ElfFile; remarks: string }> {
    if (!this.folder) process.once("exit", this.tidy);
    this.folder ??= mkdtempSync(join(tmpdir(), "seicento-cc-"));
    // An earlier file of the same name may still be open, or running.
    const output = join(mkdtempSync(join(this.folder, "cell-")), compilation.name);
    const asked = languageIn(shellWords(compilation.flags));
    const language = asked ?? (ONLY_IN_CPP.test(compilation.body.replace(COMMENTS_AND_STRINGS, "")) ? "c++" : "c");
    const { failure, remarks } = await this.build(compilation, language, output);
    if (!failure) return { file: openElf(output), remarks };
    // Much C++, such as a struct with methods, looks like C until it is compiled.
    const mayBeCpp = language === "c" && !asked && failure.startsWith("with status");
    const second = mayBeCpp ? await this.build(compilation, "c++", output).catch(() => null) : null;
    if (second && !second.failure) return { file: openElf(output), remarks: second.remarks };
    throw new SeicentoError(remarks.trimEnd() || `The compiler ended ${failure}`);
  }

  close(): void {
    process.off("exit", this.tidy);
    if (this.folder) rmSync(this.folder, { recursive: true, force: true });
    this.folder = undefined;
  }

  private async build(
    { flags, body, label }: Compilation,
    language: "c" | "c++",
    output: string,
  ): Promise<{ failure: string | null; remarks: string }> {
    const source = `${output}.${language === "c" ? "c" : "cpp"}`;
    // The blank line stands for the `%%cc`, so that lines are numbered as in the cell.
    writeFileSync(source, `\n${body}\n`);
    const [compiler, ...own] = shellWords(language === "c" ? process.env.CC || "cc" : process.env.CXX || "c++");
    // The file's name already says its language, and `-x` after it would only be complained of.
    const given = shellWords(flags.replace(/(^|\s)-x ?(c\+\+|c)(?=\s|$)/, " "));
    const isProgram = /\b(main|_start)\s*\(/.test(body.replace(COMMENTS_AND_STRINGS, ""));
    const saysKind = given.some((flag) => ["-c", "-shared", "-r", "-nostdlib", "-static"].includes(flag));
    // A cell with no `main` is most often there for its types, which nothing in it need use.
    const kind = isProgram ? [] : ["-fno-eliminate-unused-debug-types", ...(saysKind ? [] : ["-shared", "-fPIC"])];
    const args = [...own, "-g", "-iquote", process.cwd(), ...kind, source, "-o", output, ...given];
    let said = "";
    const failure = await this.programs.run(compiler, args, (_, text) => (said += text));
    return { failure, remarks: said.replaceAll(source, label) };
  }
}
