// Checks cell after cell with one checker. A new one would work out the language's and the library's types all over
// again, which is nearly all the work of checking a small cell. A cell is a module, and so changes nothing that is
// global: it can be shown to the checker without ever being added to the program.
import { posix } from "node:path";
import type TS from "typescript";
import { cached } from "../../support/lazy.js";
import { nestIn, parseGuest, resolveImportsWith, scopeOf } from "./internals.js";

/** The checker remembers all that it has seen, so it is replaced after this much text. */
const MOST_CHARACTERS = 1_000_000;
const CHARACTERS_PER_FILE = 1000;

/** The text of a cell, and of the declarations that it is checked against. */
export interface CellTexts {
  cell: string;
  /** What earlier cells declared. */
  earlier: string;
  /** Declarations that are made for this cell alone, such as those of a target's structs. */
  generated: string;
}

/** A cell that is ready to be checked. */
export interface LoadedCell {
  program: TS.Program;
  checker: TS.TypeChecker;
  file: TS.SourceFile;
  generated: TS.SourceFile;
  /** Whether the checker is the cell's own. */
  isAlone: boolean;
}

/** Finds the file that an import of `name` in the file `importer` means. */
export type Resolver = (name: string, importer: string) => TS.ResolvedModuleWithFailedLookupLocations;

/** A program that takes cells as guests. Whatever they import must be in it already. */
export class SharedProgram {
  private readonly guests = new WeakSet<TS.SourceFile>();
  private readonly scopes = new Map<string, { generated: TS.SourceFile; scope: TS.SourceFile }>();
  private count = 0;
  private characters = 0;

  constructor(
    readonly program: TS.Program,
    resolve: Resolver,
  ) {
    resolveImportsWith(program, (file, name) => (this.guests.has(file) ? resolve(name, file.fileName) : undefined));
  }

  get isFull(): boolean {
    return this.characters > MOST_CHARACTERS;
  }

  /** A name is looked for in the cell, then in the earlier cells, then in what was generated, and then in the globals. */
  admit(texts: CellTexts): LoadedCell {
    const checker = this.program.getTypeChecker();
    const { generated, scope } = cached(this.scopes, texts.generated, () => {
      const generated = this.guest("generated", ".d.ts", texts.generated);
      return { generated, scope: scopeOf(generated, this.guest("scope", ".d.ts", "export {};")) };
    });
    const earlier = this.guest("earlier", ".d.ts", `export {};\n${texts.earlier}`);
    const file = this.guest("cell", ".ts", texts.cell);
    nestIn(earlier, scope);
    nestIn(file, earlier);
    return { program: this.program, checker, generated, file, isAlone: false };
  }

  /** Each has a name of its own, since the checker files its diagnostics by name. */
  private guest(role: string, extension: string, text: string): TS.SourceFile {
    const path = posix.join(this.program.getCurrentDirectory(), `[${role}]${++this.count}${extension}`);
    const file = parseGuest(this.program, path, text);
    this.guests.add(file);
    this.characters += CHARACTERS_PER_FILE + text.length;
    return file;
  }
}
