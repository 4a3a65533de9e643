// Gathers the declarations that a build's entry points can reach into one file that names no path.
import fs from "node:fs";
import path from "node:path";
import { ts } from "../../support/typescript.js";

/** The entry points, by the name of the namespace that stands for each in the snapshot. */
export const ENTRY_POINTS = { seicento: ".", cqct: "./cqct" };

/** The file that package.json gives for an entry point, under the condition "types" or "default". */
export function entryFile(checkout, entry, condition) {
  const { exports } = JSON.parse(fs.readFileSync(path.join(checkout, "package.json"), "utf8"));
  return path.resolve(checkout, exports[ENTRY_POINTS[entry]][condition]);
}

const OPTIONS = { strict: true, module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: ["node"] };
const parsed = new Map();

/** A program of declaration files. `texts` gives the contents of files that are not on the disk. */
export function programOf(files, texts = {}) {
  const host = ts.createCompilerHost(OPTIONS, true);
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  const read = host.getSourceFile;
  host.getSourceFile = (file, version) => {
    if (file in texts) return ts.createSourceFile(file, texts[file], version, true);
    if (!parsed.has(file)) parsed.set(file, read(file, version));
    return parsed.get(file);
  };
  return ts.createProgram(files, OPTIONS, host);
}

/** What `symbol` stands for, if it is an import or an export. */
export function resolved(checker, symbol) {
  return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
}

function statementOf(declaration) {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  return ts.isSourceFile(statement.parent) ? statement : null;
}

function isPrivate(node) {
  if (!ts.isClassElement(node) || ts.isConstructorDeclaration(node)) return false;
  return (
    ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private || (node.name && ts.isPrivateIdentifier(node.name))
  );
}

/** The text of a declaration file with a namespace for each entry point of the built `checkout`. */
export function gatherDeclarations(checkout) {
  const files = Object.keys(ENTRY_POINTS).map((entry) => entryFile(checkout, entry, "types"));
  const program = programOf(files);
  const checker = program.getTypeChecker();
  const names = new Map();

  function isOurs(symbol) {
    const declaration = symbol.declarations?.[0];
    if (!declaration) return false;
    const file = declaration.getSourceFile();
    if (program.isSourceFileDefaultLibrary(file) || program.isSourceFileFromExternalLibrary(file)) return false;
    return declaration === file || statementOf(declaration) !== null;
  }

  // The second declaration to have a name is called `name$2`.
  function nameOf(symbol, wanted = symbol.name) {
    if (names.has(symbol)) return names.get(symbol);
    const taken = new Set(names.values());
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}$${count}`;
    names.set(symbol, name);
    return name;
  }

  function textOf(node) {
    if (isPrivate(node) || node.kind === ts.SyntaxKind.ExportKeyword) return "";
    if (ts.isImportTypeNode(node) && node.qualifier) {
      const typeArguments = node.typeArguments ? `<${node.typeArguments.map(textOf).join(", ")}>` : "";
      return `${node.isTypeOf ? "typeof " : ""}${textOf(node.qualifier)}${typeArguments}`;
    }
    if (ts.isIdentifier(node)) {
      const symbol = checker.getSymbolAtLocation(node);
      const target = symbol && resolved(checker, symbol);
      return target && isOurs(target) ? nameOf(target) : node.text;
    }
    const children = node.getChildren();
    if (children.length === 0) return node.getText();
    const gapBefore = (child) => (child.getLeadingTriviaWidth() > 0 && child.getWidth() > 0 ? " " : "");
    return children.map((child, index) => (index > 0 ? gapBefore(child) : "") + textOf(child)).join("");
  }

  function namespaceText(module, name) {
    const values = new Set(checker.getPropertiesOfType(checker.getTypeOfSymbol(module)).map((value) => value.name));
    const exports = checker.getExportsOfModule(module).map((symbol) => {
      const target = resolved(checker, symbol);
      const local = nameOf(target, target.flags & ts.SymbolFlags.ValueModule ? symbol.name : target.name);
      return `${values.has(symbol.name) ? "" : "type "}${local}${local === symbol.name ? "" : ` as ${symbol.name}`}`;
    });
    return `declare namespace ${name} { export { ${exports.join(", ")} }; }`;
  }

  Object.keys(ENTRY_POINTS).forEach((entry, index) => {
    nameOf(checker.getSymbolAtLocation(program.getSourceFile(files[index])), entry);
  });
  const parts = [`export { ${Object.keys(ENTRY_POINTS).join(", ")} };`];
  // The map grows as declarations mention others.
  for (const [symbol, name] of names) {
    if (ts.isSourceFile(symbol.declarations[0])) parts.push(namespaceText(symbol, name));
    else parts.push(symbol.declarations.map((declaration) => textOf(statementOf(declaration))).join("\n"));
  }
  return parts.join("\n\n");
}
