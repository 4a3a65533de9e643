// Carries the types of what one cell declares over to the next.
import { posix } from "node:path";
import type TS from "typescript";
import { wordsOf } from "../words.js";
import { boundNames, importedNames, parse } from "./syntax.js";
import { ts } from "./typescript.js";

/** Type declarations, keyed by the name they declare. That of an interface or alias, which is no value, by `typeKey`. */
export type Declarations = Map<string, string>;

const typeKey = (name: string): string => `type ${name}`;

function* declarationsIn(statement: TS.Statement): Generator<[key: string, text: string]> {
  if (ts.isVariableStatement(statement)) {
    const keyword = statement.declarationList.flags & ts.NodeFlags.Const ? "const" : "let";
    for (const variable of statement.declarationList.declarations) {
      for (const name of boundNames(variable.name)) yield [name, `declare ${keyword} ${variable.getText()};`];
    }
  } else if (ts.isImportDeclaration(statement)) {
    for (const [local, exported] of importedNames(statement)) {
      const clause = exported === null ? `* as ${local}` : `{ ${JSON.stringify(exported)} as ${local} }`;
      yield [local, `import ${clause} from ${statement.moduleSpecifier.getText()};`];
    }
  } else {
    const { name } = statement as TS.DeclarationStatement;
    const isType = ts.isInterfaceDeclaration(statement) || ts.isTypeAliasDeclaration(statement);
    if (name) yield [isType ? typeKey(name.text) : name.text, statement.getFullText()];
  }
}

/** The names that a cell declares at its top level. */
export function declaredNames(file: TS.SourceFile): string[] {
  const keys = file.statements.flatMap((statement) => Array.from(declarationsIn(statement), ([key]) => key));
  return [...new Set(keys.map((key) => key.replace(typeKey(""), "")))].filter((name) => /^[^"' ]+$/.test(name));
}

/** Splits the text of a declaration file in `folder` by name. Its imports still lead to the same files after `%cd`. */
export function splitDeclarations(text: string, folder: string): Declarations {
  const anchored = text.replace(/(?<=\bfrom |\bimport\()(["'])(\.\.?\/.*?)\1/g, (_, __, path: string) =>
    JSON.stringify(posix.join(folder, path)),
  );
  const declarations: Declarations = new Map();
  for (const statement of parse(anchored, "cell.d.ts").statements) {
    for (const [key, part] of declarationsIn(statement)) {
      declarations.set(key, `${declarations.get(key) ?? ""}${part}\n`);
    }
  }
  return declarations;
}

/** Adds what a cell declared to `all`. A value and a type may share a name, unless one declaration makes both. */
export function addDeclarations(all: Declarations, added: Declarations): void {
  for (const [key, text] of added) {
    const makesType = !/^declare (const|let) |^\s*declare function /m.test(text) || /\b(class|enum) /.test(text);
    if (makesType && !added.has(typeKey(key))) all.delete(typeKey(key));
    all.set(key, text);
  }
}

/**
 * The declarations that some `names` lead to, and every word in them. Leaving out the rest keeps a long session as quick
 * as a new one.
 */
export function reachable(all: Declarations, names: Iterable<string>): { found: Declarations; words: Set<string> } {
  const words = new Set(["global", ...names]);
  const found: Declarations = new Map();
  for (const word of words) {
    for (const key of [word, typeKey(word)]) {
      const declaration = all.get(key);
      if (declaration === undefined) continue;
      found.set(key, declaration);
      for (const next of wordsOf(declaration)) words.add(next);
    }
  }
  return { found, words };
}
