import type TS from "@tslab/typescript-for-tslab";
import { boundNames, importedNames, parse } from "./syntax.js";
import { ts } from "./typescript.js";

/** Type declarations, keyed by the name they declare. */
export type Declarations = Map<string, string>;

function* declarationsIn(statement: TS.Statement): Generator<[name: string, text: string]> {
  if (ts.isVariableStatement(statement)) {
    const keyword = statement.declarationList.flags & ts.NodeFlags.Const ? "const" : "let";
    for (const variable of statement.declarationList.declarations) {
      for (const name of boundNames(variable.name)) yield [name, `declare ${keyword} ${variable.getText()};`];
    }
  } else if (ts.isImportDeclaration(statement)) {
    for (const [local, exported] of importedNames(statement)) {
      const clause = exported === null ? `* as ${local}` : `{ ${exported} as ${local} }`;
      yield [local, `import ${clause} from ${statement.moduleSpecifier.getText()};`];
    }
  } else {
    const { name } = statement as TS.DeclarationStatement;
    if (name) yield [name.text, statement.getFullText()];
  }
}

/** Splits the text of a declaration file by name. */
export function splitDeclarations(text: string): Declarations {
  const declarations: Declarations = new Map();
  for (const statement of parse(text, "cell.d.ts").statements) {
    for (const [name, part] of declarationsIn(statement)) {
      declarations.set(name, `${declarations.get(name) ?? ""}${part}\n`);
    }
  }
  return declarations;
}

function wordsOf(text: string): string[] {
  return text.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];
}

/** The declarations that `code` can reach. Leaving out the rest keeps a long session as quick as a new one. */
export function reachableDeclarations(all: Declarations, code: string): string {
  const words = new Set(["global", ...wordsOf(code)]);
  let text = "";
  for (const word of words) {
    const declaration = all.get(word);
    if (declaration === undefined) continue;
    text += declaration;
    for (const next of wordsOf(declaration)) words.add(next);
  }
  return text;
}
