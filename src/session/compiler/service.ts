import { runInNewContext, Script } from "node:vm";
import type TS from "typescript";
import type { ShownExpressions } from "../../explorer/origin.js";
import { messageOf } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { type CompiledCell, functionSource, MAGICS, type Problem, type RefusedCell } from "../compiled-cell.js";
import { wordsOf } from "../words.js";
import type { Site } from "../completion/site.js";
import type { Completions } from "../contract.js";
import { type Answers, needsLiveValues, NO_ANSWERS, type Questions } from "../types/questions.js";
import { AnnotatedText, TYPED, valueExpressions, withCNames } from "./annotations.js";
import { candidatesAt } from "./candidates.js";
import { type Completeness, completeness } from "./completeness.js";
import { addDeclarations, type Declarations, declaredNames, reachable, splitDeclarations } from "./declarations.js";
import { describeAt, type Description } from "./descriptions.js";
import { type Context, judge, retypedVariables, UNKNOWN_NAME } from "./findings.js";
import { emitDeclarations } from "./internals.js";
import { bindingCounts, Paths } from "./paths.js";
import { libraryNames, Project } from "./project.js";
import { rewrite } from "./rewrite.js";
import type { LoadedCell } from "./shared-program.js";
import { shownExpressions } from "./shown.js";
import { siteAtEnd, siteInCCell } from "./sites.js";
import { descendants, endOfFirstLine, isAssigned, parse, parseCell, type ParsedCell, syntaxErrors } from "./syntax.js";
import { transpile } from "./transpile.js";
import { ts } from "./typescript.js";

/** A declaration that a live value may improve on: that of something untyped, or of one of a target's values. */
const VAGUE_VARIABLE = /^declare (const|let) [^:=]+: [^\n{]*(\b(any|Value|TypedValue|LinkedList)\b|\$)/;

/** A cell in its program, with the way back from the text that is checked. */
interface CheckedCell extends LoadedCell {
  annotated: AnnotatedText;
}

/** A cell with all that the checker says of it. */
interface Checked {
  cell: CheckedCell;
  diagnostics: TS.Diagnostic[];
}

type Translated = Omit<CompiledCell, "warnings">;

/** What the checker adds to a cell that may run. */
interface Verdict {
  warnings: Problem[];
  /** Works out the types of what the cell declares, which the cell need not wait for. */
  declarations(): Declarations;
}

/** The code with which the checker gives up following the flow of control, for this file and all later ones. */
const TOO_LARGE_TO_FOLLOW = 2563;

function untyped(name: string): string {
  return `declare let ${name}: any;\n`;
}

function problemOf({ messageText, start = 0, length = 0 }: TS.Diagnostic): Problem {
  return { message: ts.flattenDiagnosticMessageText(messageText, "\n"), start, length };
}

/** Why V8 will not take `source`, or null if it will. The parser lets much through that only the checker finds. */
function rejection(source: string): string | null {
  try {
    new Script(source);
    return null;
  } catch (error) {
    return messageOf(error);
  }
}

/** The compiler's side of a session: it knows the type of everything that earlier cells declared. */
export class CompilerService {
  private readonly project = new Project();
  private readonly declarations: Declarations = new Map([["_", untyped("_")]]);
  private readonly variables = new Set<string>();
  private readonly assignedProperties = new Set<string>();
  private readonly libraryNames = libraryNames();
  /** The globals that Node adds to those of the language. */
  private readonly nodeNames: ReadonlySet<string>;
  private lastParsed: { code: string; cell: ParsedCell } | undefined;
  /** What the cell that was compiled last declares. */
  private lastDeclared = (): Declarations => new Map();

  /** `reserved` names the globals that a cell may shadow but must not overwrite. */
  constructor(private readonly reserved: ReadonlySet<string>) {
    const standard = new Set<string>(runInNewContext("Object.getOwnPropertyNames(globalThis)"));
    const names = [...Object.getOwnPropertyNames(globalThis), "require", "__dirname"];
    this.nodeNames = new Set(names.filter((name) => !standard.has(name)));
  }

  /** What the session should be asked before `code` is compiled or, if it is being edited, completed or described. */
  questions(code: string, isEditing = false): Questions {
    const file = isEditing ? parse(code) : this.parsed(code).file;
    const bindings = bindingCounts(file);
    const names = new Set(wordsOf(code));
    const isVague = (name: string): boolean => VAGUE_VARIABLE.test(this.declarations.get(name) ?? "");
    return {
      expressions: valueExpressions(file).map((expression) =>
        new Paths(isEditing ? undefined : bindings).of(expression),
      ),
      variables: [...names].filter((name) => isVague(name) && (isEditing || !bindings.has(name))),
      words: reachable(this.declarations, names).words,
      mustBeCertain: !isEditing,
    };
  }

  /** Compiles a cell at once if the session has nothing to say of it but which of its words are `globals`. */
  compileOrAsk(code: string, globals: string[]): CompiledCell | RefusedCell | Questions {
    const questions = this.questions(code);
    return needsLiveValues(questions) ? questions : this.compile(code, { ...NO_ANSWERS, globals });
  }

  /** Checks and translates a cell. Nothing is remembered until `accept`. */
  compile(code: string, answers: Answers = NO_ANSWERS): CompiledCell | RefusedCell {
    const { cell, declared } = this.prepare(code, answers);
    this.lastDeclared = lazy(declared);
    return cell;
  }

  /** Remembers the types of what the last cell declared, but for the variables that it never gave a value. */
  accept(assigned: string[], unassigned: string[]): void {
    const declarations = new Map(this.lastDeclared());
    for (const name of unassigned) declarations.delete(name);
    addDeclarations(this.declarations, declarations);
    for (const name of assigned) this.variables.add(name);
  }

  /** Resolves later cells' imports from `folder`. */
  moveTo(folder: string): void {
    this.project.moveTo(folder);
  }

  complete(code: string, cursor: number, answers: Answers = NO_ANSWERS): Completions {
    this.project.include("library");
    const cell = this.load(parse(code), answers);
    const at = cell.annotated.fromOriginal(cursor);
    const { start, end, matches } = candidatesAt(cell, at, this.otherGlobals());
    const isHidden = (name: string): boolean =>
      [TYPED, MAGICS].includes(name) || answers.structs.some(({ id }) => id === name);
    return {
      start: cursor + start - at,
      end: cursor + end - at,
      matches: matches.filter(({ text }) => !isHidden(text)),
    };
  }

  /** Describes the name at the cursor or, failing that, the function whose arguments are being typed. */
  describe(code: string, cursor: number, answers: Answers = NO_ANSWERS): Description | null {
    if (/\bconsole\b/.test(code)) this.project.include("node");
    // As for a report, the order of a union is then the order in which it was written.
    const cell = this.load(parse(code), answers, [], true);
    const found = describeAt(cell, cell.annotated.fromOriginal(cursor));
    return found && { ...found, signature: withCNames(found.signature, answers.structs) };
  }

  /** What is being typed at the end of `code`, or of `cBody` if that is the C which follows it. */
  site(code: string, cBody?: string): Site | null {
    return cBody === undefined ? siteAtEnd(code) : siteInCCell(code, cBody);
  }

  isComplete(code: string): Completeness {
    return completeness(code);
  }

  /** Where the statements that begin on the first line of `code` end. */
  endOfFirstLine(code: string): number {
    return endOfFirstLine(code);
  }

  /** The expressions whose values a cell shows. */
  shownExpressions(code: string): ShownExpressions {
    return shownExpressions(code);
  }

  /** Does ahead of time, in short steps, what the first use of the library, of Tab and of Shift+Tab would wait for. */
  *warmUp(): Generator<void> {
    this.prepare("const warm = table([1]).map((n) => hex(n)); console.log(`${warm}`); warm", NO_ANSWERS).declared();
    yield;
    this.complete("openElf('').sy", 14);
    yield;
    this.describe("openElf", 0);
  }

  private prepare(code: string, answers: Answers): { cell: CompiledCell | RefusedCell; declared(): Declarations } {
    const refuse = (cell: RefusedCell): ReturnType<typeof this.prepare> => ({ cell, declared: () => new Map() });
    const { file } = this.parsed(code);
    const malformed = syntaxErrors(file).map(problemOf);
    if (malformed.length > 0) return refuse({ name: "SyntaxError", errors: malformed });

    const transpiled = transpile(file);
    const changes = rewrite(transpiled.javascript, this.reserved, (name) => this.variables.has(name));
    const translated = { ...changes, ...transpiled };
    const verdict = this.despiteFaults(
      () => this.verdictOn(this.parsed(code), translated, answers),
      (message) => ({ declarations: () => new Map(), warnings: [{ message, start: 0, length: 0 }] }),
    );
    if ("errors" in verdict) return refuse(verdict);
    const declared = (): Declarations => {
      const declarations = this.despiteFaults(verdict.declarations, () => new Map());
      for (const name of changes.variables) if (!declarations.has(name)) declarations.set(name, untyped(name));
      return declarations;
    };
    return { cell: { ...translated, warnings: verdict.warnings }, declared };
  }

  /** A fault in the checker is no reason not to run a cell. */
  private despiteFaults<T>(work: () => T, otherwise: (message: string) => T): T {
    try {
      return work();
    } catch (error) {
      this.project.forgetResolutions();
      this.project.forgetChecker();
      return otherwise(`The cell could not be checked: ${messageOf(error).split("\n")[0]}`);
    }
  }

  private parsed(code: string): ParsedCell {
    if (this.lastParsed?.code !== code) this.lastParsed = { code, cell: parseCell(code) };
    return this.lastParsed.cell;
  }

  /** The globals whose declarations a cell's program leaves out, since the cell does not yet name them. */
  private *otherGlobals(): Generator<string> {
    for (const key of this.declarations.keys()) yield key.replace(/^type /, "");
    yield* this.nodeNames;
  }

  /** Readies a cell for the checker. With `exported`, those names get into its declaration file. */
  private load(file: TS.SourceFile, answers: Answers, exported: string[] = [], isAlone = false): CheckedCell {
    const annotated = new AnnotatedText(file.text, valueExpressions(file), answers.expressions);
    const { found, words } = reachable(this.declarations, wordsOf(file.text));
    for (const [name, type] of answers.variables) {
      const keyword = VAGUE_VARIABLE.exec(found.get(name) ?? "")?.[1];
      // A number says nothing of what a variable will hold next.
      if (keyword === "const" || type !== "bigint") found.set(name, `declare ${keyword} ${name}: ${type};\n`);
    }
    const earlier = [...found.values()].join("");

    const isTyped = annotated.text !== file.text || answers.variables.size > 0 || answers.structs.length > 0;
    if (isTyped || [...words].some((word) => this.libraryNames.has(word))) this.project.include("library");
    if (this.needsNodeTypes(file.text, earlier)) this.project.include("node");
    const cell = exported.length > 0 ? `${annotated.text}\n;export { ${exported.join(", ")} };` : annotated.text;
    const texts = { cell, earlier, generated: answers.declarations };
    return { ...(isAlone ? this.project.loadAlone(texts) : this.project.load(texts)), annotated };
  }

  /** The stand-in for `console` is right only for plain calls, and an import of anything may lead to Node's types. */
  private needsNodeTypes(code: string, earlier: string): boolean {
    if (/\b(import|globalThis|NodeJS)\b|\bconsole\b(?!\.(log|warn|error)\()/.test(code)) return true;
    const names = wordsOf(code.replace(/"(?:\\.|[^"\n])*"|\/\/.*|(?<!\.)\.[\w$]+/g, ""));
    return /\bNodeJS\b/.test(earlier) || names.some((name) => this.nodeNames.has(name) && !this.variables.has(name));
  }

  /**
   * The wording of a diagnostic depends on what its checker has seen before: unions are in the order in which their
   * members were met, and only the first ten unknown names get suggestions. So a checker of its own words each report,
   * and any declaration that has a union, which later reports would repeat.
   */
  private verdictOn(parsed: ParsedCell, translated: Translated, answers: Answers): Verdict | RefusedCell {
    const checked = this.check(parsed.file, answers, false);
    if (checked.diagnostics.some(({ code }) => code === TOO_LARGE_TO_FOLLOW)) this.project.forgetChecker();
    const verdict = this.examine(parsed, checked, translated, answers);
    if (checked.cell.isAlone) return verdict;
    const alone = (): Verdict | RefusedCell =>
      this.examine(parsed, this.check(parsed.file, answers, true), translated, answers);
    if ("errors" in verdict || verdict.warnings.length > 0) return alone();
    const declarations = (): Declarations => {
      const found = verdict.declarations();
      const again = [...found.values()].some((text) => text.includes(" | ")) ? alone() : null;
      return again && "declarations" in again ? again.declarations() : found;
    };
    return { warnings: [], declarations };
  }

  private examine(
    { file, originalOffset }: ParsedCell,
    { cell, diagnostics }: Checked,
    translated: Translated,
    answers: Answers,
  ): Verdict | RefusedCell {
    const locate = (diagnostic: TS.Diagnostic): Problem => {
      const problem = problemOf(diagnostic);
      const { fileName: path, text } = diagnostic.file!;
      if (diagnostic.file !== cell.file) return { ...problem, file: { path, text } };
      const [start, end] = [problem.start, problem.start + problem.length].map((at) => cell.annotated.toOriginal(at));
      return { ...problem, start: originalOffset(start), length: end - start };
    };

    const rejected = diagnostics.length > 0 && rejection(functionSource(translated));
    if (rejected) {
      const grammatical = diagnostics.find((diagnostic) => diagnostic.code < 2000) ?? diagnostics[0];
      return { name: "SyntaxError", errors: [{ ...locate(grammatical), message: rejected }] };
    }
    const context = { ...this.contextOf(file, cell, answers), retyped: retypedVariables(diagnostics) };
    const findings = diagnostics.flatMap((diagnostic) => {
      const finding = judge(diagnostic, context);
      return finding ? [{ ...locate(diagnostic), ...finding }] : [];
    });
    const errors = findings.filter((finding) => finding.isFatal && !finding.file);
    if (errors.length > 0) return { name: "TypeError", errors };
    const broken = this.importedFiles(file, cell).flatMap((imported) => syntaxErrors(imported));
    if (broken.length > 0 && diagnostics.length > 0) return { name: "SyntaxError", errors: broken.map(locate) };

    const { folder } = this.project;
    const retyped = [...context.retyped].map((name) => ({ name, isEarlier: this.variables.has(name) }));
    function declarations(): Declarations {
      const isEmpty = declaredNames(file).length === 0;
      const found = isEmpty ? new Map() : splitDeclarations(emitDeclarations(cell.program, cell.file), folder);
      for (const { name, isEarlier } of retyped) if (isEarlier || found.has(name)) found.set(name, untyped(name));
      return found;
    }
    return { declarations, warnings: findings };
  }

  private check(file: TS.SourceFile, answers: Answers, isAlone: boolean): Checked {
    if (/\bimport\b/.test(file.text)) this.project.forgetResolutions();
    const cell = this.load(file, answers, declaredNames(file), isAlone);
    if (/^\s*\/\/\s*@ts-nocheck\b/m.test(file.text)) return { cell, diagnostics: [] };
    const { program, annotated } = cell;
    const diagnostics = [
      // The list of exports is no fault of the cell's.
      ...program.getSemanticDiagnostics(cell.file).filter(({ start = 0 }) => start <= annotated.text.length),
      ...this.importedFiles(file, cell).flatMap((imported) => [
        ...syntaxErrors(imported),
        ...program.getSemanticDiagnostics(imported),
      ]),
    ];
    // Node's types also add to those of the language, and have names that are not values.
    const mayNeedNode = ({ code, messageText }: TS.Diagnostic): boolean =>
      (UNKNOWN_NAME.includes(code) && /'Buffer[A-Z]/.test(String(messageText))) ||
      /'(Error|Symbol)Constructor'/.test(String(messageText));
    if (diagnostics.some(mayNeedNode) && this.project.include("node")) return this.check(file, answers, isAlone);
    return { cell, diagnostics };
  }

  /** The user's own files, if this is a cell that loads them. */
  private importedFiles(file: TS.SourceFile, { program, file: checked }: LoadedCell): TS.SourceFile[] {
    if (!file.statements.some(ts.isImportDeclaration)) return [];
    const isOwn = (other: TS.SourceFile): boolean =>
      other !== checked && /(?<!\.d)\.m?ts$/.test(other.fileName) && !program.isSourceFileFromExternalLibrary(other);
    return program.getSourceFiles().filter(isOwn);
  }

  private contextOf(file: TS.SourceFile, cell: CheckedCell, answers: Answers): Omit<Context, "retyped"> {
    for (const node of descendants(file)) {
      if (ts.isPropertyAccessExpression(node) && isAssigned(node)) this.assignedProperties.add(node.name.text);
    }
    const original = (offset: number): number => cell.annotated.toOriginal(offset);
    return {
      checker: cell.checker,
      structs: answers.structs,
      assignedProperties: this.assignedProperties,
      mayDefineGlobals: /\b(globalThis|global)\b|(?<!\.)\beval\b|\b(import|require) ?\(|\bimport ["']/.test(file.text),
      isDefined: (name) => answers.globals.includes(name) || this.variables.has(name),
      isLibraryName: (name) => this.libraryNames.has(name) && !/^[A-Z]/.test(name),
      textOf: (node) =>
        node.getSourceFile() === cell.file
          ? file.text.slice(original(node.getStart()), original(node.end))
          : node.getText(),
    };
  }
}
