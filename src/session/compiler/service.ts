import { relative } from "node:path";
import type { ShownExpressions } from "../../explorer/origin.js";
import type { CompiledCell } from "../compiled-cell.js";
import type { CellError, Completions } from "../contract.js";
import type { Site } from "../completion/site.js";
import { type Completeness, completeness } from "./completeness.js";
import { type Declarations, reachableDeclarations, splitDeclarations } from "./declarations.js";
import { rewrite } from "./rewrite.js";
import { shownExpressions } from "./shown.js";
import { siteAtEnd, siteInCCell } from "./sites.js";
import { parseCell, syntaxErrors } from "./syntax.js";
import { check, complete, describe, type Description, type Problem } from "./tslab.js";
import { ts } from "./typescript.js";

const shownProblems = 10;

function report(name: string, problems: Problem[], code: string, label: string): { error: CellError } {
  const traceback = problems.slice(0, shownProblems).flatMap(({ message, start, length, file }) => {
    const text = file?.text ?? code;
    const before = text.slice(0, start).split("\n");
    const lead = before.at(-1)!;
    const rest = /^.*/.exec(text.slice(start))![0];
    return [
      `${name}: ${message}`,
      `    at ${file ? relative(".", file.path) : label}:${before.length}:${lead.length + 1}`,
      `      ${lead}${rest}`,
      `      ${lead.replace(/[^\t]/gu, " ")}${"^".repeat(Math.max(1, Math.min(length, rest.length)))}`,
    ];
  });
  if (problems.length > shownProblems) traceback.push(`… and ${problems.length - shownProblems} more`);
  if (name === "TypeError") traceback.push("The cell was not run. Start it with // @ts-nocheck to run it unchecked.");
  return { error: { name, message: problems[0].message, traceback } };
}

/** The compiler's side of a session: it knows the type of everything that earlier cells declared. */
export class CompilerService {
  private readonly declarations: Declarations = new Map();
  private readonly variables = new Set<string>();

  /** `reserved` names the globals that a cell may shadow but must not overwrite. */
  constructor(private readonly reserved: ReadonlySet<string>) {}

  /** Checks and translates a cell. Nothing is remembered until `accept`. */
  compile(code: string, label: string): CompiledCell | { error: CellError } {
    const { file, originalOffset } = parseCell(code);
    const malformed = syntaxErrors(file).map(({ messageText, start, length }) => {
      return { message: ts.flattenDiagnosticMessageText(messageText, "\n"), start, length };
    });
    if (malformed.length > 0) return report("SyntaxError", malformed, code, label);

    const earlier = reachableDeclarations(this.declarations, code);
    const checked = check(earlier, file.text);
    const problems = checked.problems.map((it) => (it.file ? it : { ...it, start: originalOffset(it.start) }));
    if (problems.length > 0) return report("TypeError", problems, code, label);

    const { outputText: javascript, sourceMapText } = ts.transpileModule(file.text, {
      compilerOptions: {
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.ESNext,
        newLine: ts.NewLineKind.LineFeed,
        verbatimModuleSyntax: true,
        removeComments: true,
        sourceMap: true,
      },
    });
    const changes = rewrite(javascript, this.reserved, (name) => this.variables.has(name));
    const declarations = splitDeclarations(checked.declarations);
    for (const name of changes.variables) {
      if (!declarations.has(name)) declarations.set(name, `declare let ${name}: any;\n`);
    }
    return { ...changes, javascript, sourceMap: sourceMapText!, declarations };
  }

  /** Remembers what a cell declared, as far as it ran. */
  accept(declarations: Declarations, variables: string[]): void {
    for (const [name, text] of declarations) this.declarations.set(name, text);
    for (const name of variables) this.variables.add(name);
  }

  complete(code: string, cursor: number): Completions {
    return complete([...this.declarations.values()].join(""), code, cursor);
  }

  /** Describes the name at the cursor or, failing that, the function whose arguments are being typed. */
  describe(code: string, cursor: number): Description | null {
    const earlier = reachableDeclarations(this.declarations, code);
    const call = code.slice(0, cursor).search(/\([^()]*$/);
    return describe(earlier, code, cursor) ?? (call > 0 ? describe(earlier, code, call - 1) : null);
  }

  /** What is being typed at the end of `code`, or of `cBody` if that is the C which follows it. */
  site(code: string, cBody?: string): Site | null {
    return cBody === undefined ? siteAtEnd(code) : siteInCCell(code, cBody);
  }

  /** The expressions whose values a cell shows. */
  shownExpressions(code: string): ShownExpressions {
    return shownExpressions(code);
  }

  isComplete(code: string): Completeness {
    return completeness(code);
  }
}
