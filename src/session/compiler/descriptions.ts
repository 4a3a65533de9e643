// What Shift+Tab, `?name` and `help(name)` say, from the checker's types and the doc comments beside them.
import type TS from "typescript";
import { TYPED } from "./annotations.js";
import { internals } from "./internals.js";
import type { LoadedCell } from "./shared-program.js";
import { ts } from "./typescript.js";

const MOST_OVERLOADS = 4;
const MOST_LISTED = 60;

/** What the compiler knows about a name. Any part but the first may be empty. */
export interface Description {
  signature: string;
  documentation: string;
  /** A function's options, one to a line. */
  options: string;
  /** The members of a class, or of an instance of one, one to a line. */
  members: string;
}

function commentOf(declaration: TS.Node | undefined): string {
  if (!declaration) return "";
  const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const { text } = node.getSourceFile();
  const comment = ts.getLeadingCommentRanges(text, node.pos)?.findLast(({ pos }) => text.startsWith("/**", pos));
  const body = comment ? text.slice(comment.pos + "/**".length, comment.end - "*/".length) : "";
  return body.replace(/^[ \t]*\* ?/gm, "").trim();
}

function documentationOf(symbol: TS.Symbol | undefined): string {
  return symbol?.declarations?.map(commentOf).find(Boolean) ?? "";
}

/** A titled list of names, each with the start of its documentation. */
function listing(title: string, rows: [label: string, documentation: string][]): string {
  if (rows.length === 0) return "";
  const width = Math.min(36, Math.max(...rows.map(([label]) => label.length)));
  const lines = rows.slice(0, MOST_LISTED).map(([label, documentation]) => {
    const summary = documentation.split(/\n\s*\n|\n(?=@)/)[0].replace(/\s+/g, " ");
    return `  ${label.padEnd(width)}  ${summary}`.trimEnd();
  });
  return [`${title}:`, ...lines, ...(rows.length > MOST_LISTED ? ["  …"] : [])].join("\n");
}

function optionsOf(signatures: readonly TS.Signature[], checker: TS.TypeChecker): string {
  const options = new Map<string, [string, string]>();
  for (const parameter of signatures.flatMap(({ parameters }) => parameters)) {
    if (!/^opt(ion)?s$|Options$/.test(parameter.name)) continue;
    const type = checker.getTypeOfSymbol(parameter);
    for (const alternative of type.isUnion() ? type.types : [type]) {
      if (!(alternative.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) continue;
      for (const option of alternative.getProperties()) {
        const label = `${option.name}: ${checker.typeToString(checker.getTypeOfSymbol(option))}`;
        if (!options.has(option.name)) options.set(option.name, [label, documentationOf(option)]);
      }
    }
  }
  return listing("Options", [...options.values()]);
}

function membersOf(type: TS.Type): string {
  const members = type.getProperties().filter(({ name }) => !/^(#|__)/.test(name));
  const label = ({ name, flags }: TS.Symbol): string => (flags & ts.SymbolFlags.Method ? `${name}()` : name);
  return listing(
    "Members",
    members.map((member) => [label(member), documentationOf(member)]),
  );
}

function describeFunction(symbol: TS.Symbol, type: TS.Type, checker: TS.TypeChecker): Description {
  // The overloads that carry a target's types along say nothing that the plain ones do not.
  const all = type.getCallSignatures();
  const plain = all.filter((signature) => !signature.declaration?.getText().includes("StructView"));
  const shown = (plain.length > 0 ? plain : all).slice(0, MOST_OVERLOADS);
  const owner = (symbol.declarations?.[0].parent as TS.NamedDeclaration | undefined)?.name?.getText();
  const lead = symbol.flags & ts.SymbolFlags.Method ? `(method) ${owner ? `${owner}.` : ""}` : "function ";
  const comments = new Set(shown.map(({ declaration }) => commentOf(declaration)).filter(Boolean));
  return {
    signature: shown.map((signature) => lead + symbol.name + checker.signatureToString(signature)).join("\n"),
    documentation: [...comments].join("\n"),
    options: optionsOf(shown, checker),
    members: "",
  };
}

function describeName(node: TS.Node, { checker, file, generated }: LoadedCell): Description | null {
  const found = ts.isMemberName(node) ? checker.getSymbolAtLocation(node) : undefined;
  const symbol = found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found;
  if (!symbol || checker.isUnknownSymbol(symbol)) return null;
  const documentation = documentationOf(symbol);
  // The comment on a member of a target's struct is its declaration in C.
  if (documentation && symbol.declarations?.[0].getSourceFile() === generated)
    return { signature: documentation, documentation: "", options: "", members: "" };
  const isType = symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface);
  const type = isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbolAtLocation(symbol, node);
  if (symbol.flags & (ts.SymbolFlags.Function | ts.SymbolFlags.Method) && type.getCallSignatures().length > 0)
    return describeFunction(symbol, type, checker);
  const { SymbolDisplay } = internals;
  const display = SymbolDisplay.getSymbolDisplayPartsDocumentationAndSymbolKind(checker, symbol, file, file, node);
  const isObject = type.symbol?.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface) && !checker.isArrayType(type);
  const constructors = isType ? checker.getTypeOfSymbol(symbol).getConstructSignatures() : [];
  return {
    signature: ts.displayPartsToString(display.displayParts),
    documentation: documentation || (isObject ? documentationOf(type.symbol) : ""),
    options: optionsOf([...type.getCallSignatures(), ...constructors], checker),
    members: isObject ? membersOf(type) : "",
  };
}

/** The name of the function whose arguments are being typed at `cursor`. */
function calleeAt(file: TS.SourceFile, cursor: number): TS.Node | undefined {
  const holdsCursor = (node: TS.Node): node is TS.CallExpression | TS.NewExpression => {
    if (!ts.isCallOrNewExpression(node) || !node.arguments || node.expression.getText() === TYPED) return false;
    const isOpen = node.arguments.end === node.end;
    return node.arguments.pos <= cursor && (isOpen || cursor < node.end);
  };
  const token = internals.findPrecedingToken(cursor, file);
  const justClosed = token?.kind === ts.SyntaxKind.CloseParenToken && ts.isCallExpression(token.parent);
  const call = ts.findAncestor(token, holdsCursor) ?? (justClosed ? (token.parent as TS.CallExpression) : undefined);
  return call && (ts.isPropertyAccessExpression(call.expression) ? call.expression.name : call.expression);
}

/** Describes the name at `cursor` or, failing that, the function whose arguments are being typed. */
export function describeAt(cell: LoadedCell, cursor: number): Description | null {
  const callee = calleeAt(cell.file, cursor);
  const named = describeName(internals.getTouchingPropertyName(cell.file, cursor), cell);
  return named ?? (callee ? describeName(callee, cell) : null);
}
