// Sorts what the checker finds into errors, warnings and noise. TypeScript objects to much that runs as it was meant to.
import type TS from "typescript";
import { didYouMean } from "../../support/suggest.js";
import type { DeclaredStruct } from "../types/questions.js";
import { withCNames } from "./annotations.js";
import { descendants, isAssigned, nodeAt } from "./syntax.js";
import { ts } from "./typescript.js";

/** What judging a diagnostic needs to know besides it. */
export interface Context {
  checker: TS.TypeChecker;
  structs: readonly DeclaredStruct[];
  /** Whether a name has a value before the cell starts. */
  isDefined(name: string): boolean;
  isLibraryName(name: string): boolean;
  /** The names of the properties that cells have assigned to. */
  assignedProperties: ReadonlySet<string>;
  /** The variables that the cell gives a value of another type, so that their declared types no longer hold. */
  retyped: ReadonlySet<string>;
  /** Whether the cell may make globals in ways that the checker cannot see. */
  mayDefineGlobals: boolean;
  /** A node's text as the user wrote it. */
  textOf(node: TS.Node): string;
}

/** A diagnostic that is worth reporting. */
export interface Finding {
  message: string;
  /** Whether running the cell could not succeed. */
  isFatal?: boolean;
  missingMember?: string;
}

/** Gives null for what is no fault. `message` is the compiler's own. */
type Rule = (node: TS.Node, message: string, context: Context) => Finding | null;

/** The codes with which the compiler says that there is no value of some name. */
export const UNKNOWN_NAME = [2304, 2311, 2552, 2580, 2581, 2582, 2583, 2584, 2591, 2592, 2593, 2662, 2663, 2693, 18004];

const NOT_ASSIGNABLE = [2322, 2739, 2740, 2741];
/** No user writes one of a target's types, so a place that has one got it from its first value, and may hold any other. */
const INTO_INFERRED_TYPE = /(assignable to|from|required in) (parameter of )?type '(TypedValue<|TypedList<|\$)/;
const LONGEST_MESSAGE = 240;
/** A type that is quoted in full, with as much of it as is worth reading. */
const LONG_TYPE = /(?<=type ')([^']{60})[^']{10,}(?=')/gi;

/** Whether `node` is evaluated by every run of the cell that gets as far as its statement, and any error there ends it. */
function isAlwaysEvaluated(node: TS.Node): boolean {
  const { parent } = node;
  if (ts.isSourceFile(parent)) return true;
  if (ts.isFunctionLike(parent) || ts.isClassElement(parent) || ts.isTryStatement(parent)) return false;
  if (ts.isTypeNode(parent) || ts.isTypeOfExpression(parent) || ts.isBindingElement(parent)) return false;
  if (ts.isCaseBlock(parent) || ts.isLabeledStatement(parent) || ts.isExportSpecifier(parent)) return false;
  if (ts.isIfStatement(parent) || ts.isWhileStatement(parent) || ts.isOptionalChain(parent))
    return parent.expression === node && isAlwaysEvaluated(parent);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent))
    return parent.expression === node && isAlwaysEvaluated(parent);
  if (ts.isForStatement(parent) && node !== parent.initializer && node !== parent.condition) return false;
  if (ts.isDoStatement(parent) || (ts.isConditionalExpression(parent) && parent.condition !== node)) return false;
  const mayBeSkipped = ts.isBinaryExpression(parent) && /^(&&|\|\||\?\?)/.test(parent.operatorToken.getText());
  return !(mayBeSkipped && parent.right === node) && isAlwaysEvaluated(parent);
}

function alternatives(type: TS.Type): readonly TS.Type[] {
  return type.isUnion() ? type.types : [type];
}

function isAll(type: TS.Type, flags: TS.TypeFlags): boolean {
  return alternatives(type).every((one) => one.flags & flags);
}

function structOf(type: TS.Type, { structs }: Context): DeclaredStruct | undefined {
  return structs.find(({ id }) => id === type.symbol?.name);
}

function isValue(type: TS.Type): boolean {
  return ["Value", "TypedValue"].includes(type.symbol?.name);
}

/** The operation that a diagnostic at `node` is about. It spans either that or one of its operands. */
function operationAt(node: TS.Node): TS.BinaryExpression | undefined {
  return ts.isBinaryExpression(node) ? node : ts.findAncestor(node, ts.isBinaryExpression);
}

/** The operands, if one is surely a bigint and the other surely a number. */
function mixedOperands(operation: TS.BinaryExpression, { checker }: Context): [big: TS.Node, small: TS.Node] | null {
  const { left, right } = operation;
  const is = (node: TS.Node, flags: TS.TypeFlags): boolean => isAll(checker.getTypeAtLocation(node), flags);
  if (is(left, ts.TypeFlags.BigIntLike) && is(right, ts.TypeFlags.NumberLike)) return [left, right];
  return is(right, ts.TypeFlags.BigIntLike) && is(left, ts.TypeFlags.NumberLike) ? [right, left] : null;
}

/** Says what the operands are, and how to write one of them as the other's kind. */
function mixture([big, small]: [TS.Node, TS.Node], consequence: string, { textOf }: Context): Finding {
  const [bigText, smallText] = [textOf(big), textOf(small)];
  if (ts.isBigIntLiteral(big))
    return { message: `${smallText} is a number, ${consequence} a bigint. Write ${bigText.slice(0, -1)}.` };
  const cure = /^-?(0x[\da-f_]+|[\d_]+)$/i.test(smallText) ? `${smallText}n` : `Number(${bigText})`;
  return { message: `${bigText} is a bigint, ${consequence} a number. Write ${cure}.` };
}

const unknownName: Rule = (node, message, context) => {
  if (!ts.isIdentifier(node)) return { message };
  const isInType = ts.findAncestor(node, ts.isTypeNode);
  if ((!isInType && context.isDefined(node.text)) || ts.isTypeOfExpression(node.parent)) return null;
  if (context.mayDefineGlobals && context.assignedProperties.has(node.text)) return null;
  const suggestion = / Did you mean .*\?/.exec(message)?.[0] ?? "";
  const advice = isAssigned(node) ? " To make a variable, write const or let before it." : suggestion;
  return {
    message: message.includes("only refers to a type") ? message : `Cannot find name '${node.text}'.${advice}`,
    isFatal: !context.mayDefineGlobals && isAlwaysEvaluated(node),
  };
};

const unknownModule: Rule = (node) => {
  // Node itself loads URLs, addons and the like, and `import()` may be meant to fail.
  if (!ts.isStringLiteral(node) || !ts.isImportDeclaration(node.parent)) return null;
  if (/^[a-z]{2,}:|[?#%]|\.(node|wasm)$/.test(node.text)) return null;
  return { message: `Cannot find module '${node.text}'.`, isFatal: !node.parent.importClause?.isTypeOnly };
};

const missingProperty: Rule = (node, message, context) => {
  const { parent } = node;
  const name = (node as TS.Identifier).text;
  const isAccess = ts.isPropertyAccessExpression(parent) || ts.isElementAccessExpression(parent);
  const owner = context.checker.getTypeAtLocation(isAccess ? parent.expression : parent.parent);
  const struct = structOf(owner, context);
  if (struct)
    return { message: `${struct.name} has no member ${name}.${didYouMean(name, struct.members)}`, missingMember: name };
  const { checker, assignedProperties } = context;
  const view = isValue(owner) && owner.getProperty("view");
  const viewed = view && structOf(checker.getTypeOfSymbol(view), context);
  if (viewed && viewed.members.includes(name))
    return { message: `A Value has no property ${name}. Write .view.${name} or .field("${name}").` };
  const mayHaveIt = (type: TS.Type): boolean =>
    Boolean(checker.getApparentType(type).getProperty(name)) ||
    Boolean(type.flags & (ts.TypeFlags.Unknown | ts.TypeFlags.NonPrimitive | ts.TypeFlags.Never)) ||
    (assignedProperties.has(name) && Boolean(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.TypeParameter))) ||
    checker.typeToString(type) === "{}";
  if (alternatives(owner).some(mayHaveIt)) return null;
  const known = owner.getApparentProperties().map((property) => property.name);
  const suggestion = message.includes("Did you mean") ? "" : didYouMean(name, known);
  return { message: message.replace(/ Do you need to change your target library.*/, "") + suggestion };
};

const comparison: Rule = (node, message, context) => {
  const operation = operationAt(node);
  if (!operation) return { message };
  const primitive = ts.TypeFlags.NumberLike | ts.TypeFlags.BigIntLike | ts.TypeFlags.BooleanLike;
  const sides = [operation.left, operation.right].map((side) => context.checker.getTypeAtLocation(side));
  const operands = mixedOperands(operation, context);
  if (/^[=!]=$/.test(operation.operatorToken.getText())) {
    // These convert their operands, and a `Value` converts to its number.
    const converts = (type: TS.Type): boolean => isAll(type, primitive) || isValue(type);
    if (sides.every(converts)) return null;
  } else if (operands) {
    return mixture(operands, "so it is never ===", context);
  }
  const [left, right] = sides;
  const subject = context.textOf(operation.left);
  if (isValue(left) && isAll(right, primitive)) return { message: `${subject} is a Value. Compare its .read().` };
  if (structOf(left, context) && isAll(right, primitive))
    return { message: `${subject} is a view, or null for a null pointer. Its address is valueOf(${subject}).address.` };
  // A constant is compared with another when a cell's parameters are set by editing it.
  return sides.every((side) => side.flags & ts.TypeFlags.Literal && side.flags === sides[0].flags) ? null : { message };
};

const arithmetic: Rule = (node, message, context) => {
  const operation = operationAt(node);
  if (!operation) return null;
  const operands = mixedOperands(operation, context);
  if (operands) return mixture(operands, "which cannot be mixed with", context);
  const sides = [operation.left, operation.right].map((side) => context.checker.getTypeAtLocation(side));
  // Dates, booleans and values all convert to numbers. A view or a function that was not called does not.
  return sides.some((side) => structOf(side, context) || side.getCallSignatures().length > 0) ? { message } : null;
};

const assignment: Rule = (node, message) => {
  // An element of a view takes either kind of integer.
  const isElement = ts.isElementAccessExpression(node) && isAssigned(node);
  if (isElement && /^Type '(bigint|number)' .* type '(bigint|number)'/.test(message)) return null;
  return { message };
};

const argument: Rule = (node, message) => {
  const call = node.parent;
  return ts.isCallExpression(call) && call.expression.getText() === "BigInt" ? null : { message };
};

/** As in JavaScript, a function whose parameters have no types may be given any number of arguments. */
const argumentCount: Rule = (node, message, { checker }) => {
  const call = ts.findAncestor(node, (outer) => ts.isCallOrNewExpression(outer) && outer !== node) ?? node;
  const signature = ts.isCallOrNewExpression(call) ? checker.getResolvedSignature(call) : undefined;
  const isOwn = /\[(cell|earlier)\]/.test(signature?.declaration?.getSourceFile().fileName ?? "");
  const isUntyped = signature?.parameters.every((one) => checker.getTypeOfSymbol(one).flags & ts.TypeFlags.Any);
  return isOwn && isUntyped ? null : { message };
};

/** A cell may use a variable's old value to make its new one. */
const usedEarly: Rule = (node, message, { isDefined }) => (isDefined(node.getText()) ? null : { message });

/** When the call is made, the session says that the name is hidden, and how to get it back. */
const notCallable: Rule = (node, message, { isLibraryName }) => (isLibraryName(node.getText()) ? null : { message });

const RULES = new Map<number, Rule>(
  (
    [
      [UNKNOWN_NAME, unknownName],
      [[2307, 2792], unknownModule],
      [[2339, 2550, 2551], missingProperty],
      [[2367], comparison],
      [[2362, 2363, 2365], arithmetic],
      [[2322], assignment],
      [[2345], argument],
      [[2554], argumentCount],
      [[2448, 2449, 2450, 2454], usedEarly],
      [[2348, 2349, 2351], notCallable],
      // A cast, an unused @ts-expect-error, `resolve()` with no value, a comma, a constant condition and a bare return.
      [[2352, 2578, 2794, 2810, 2695, 2869, 2871, 2872, 2873, 1108], () => null],
    ] satisfies [number[], Rule][]
  ).flatMap(([codes, rule]) => codes.map((code): [number, Rule] => [code, rule])),
);

/** The one sentence of a diagnostic that says most. Where no overload fits, that is about the last. */
function headline({ messageText, code }: TS.Diagnostic): string {
  if (typeof messageText === "string") return messageText;
  const noOverload = 2769;
  return (code === noOverload ? (messageText.next?.at(-1)?.next?.[0] ?? messageText) : messageText).messageText;
}

/** The smallest node that covers all of a diagnostic. */
function nodeOf({ file, start = 0, length = 0 }: TS.Diagnostic): TS.Node {
  return ts.findAncestor(nodeAt(file!, start), (node) => node.end >= start + length || ts.isSourceFile(node))!;
}

/** The variables that `diagnostics` say are given a value of another type. */
export function retypedVariables(diagnostics: readonly TS.Diagnostic[]): Set<string> {
  const nodes = diagnostics.filter(({ code }) => NOT_ASSIGNABLE.includes(code)).map(nodeOf);
  return new Set(nodes.flatMap((node) => (ts.isIdentifier(node) && isAssigned(node) ? node.text : [])));
}

/** Whether `node` is, or is in an operation on, something that is reached from a variable of no one type. */
function restsOnRetyped(node: TS.Node, { retyped }: Context): boolean {
  const { parent } = node;
  const whole = parent && ts.isPropertyAccessExpression(parent) && parent.name === node ? parent.expression : node;
  return !isAssigned(node) && descendants(whole).some((part) => ts.isIdentifier(part) && retyped.has(part.text));
}

/** What to tell the user of a diagnostic, or null if the code may well do what it was meant to. */
export function judge(diagnostic: TS.Diagnostic, context: Context): Finding | null {
  const node = nodeOf(diagnostic);
  // V8 is the judge of regular expressions. The rest say only that the checker knows too little.
  if (ts.isRegularExpressionLiteral(node) && diagnostic.code < 2000) return null;
  const whole = ts.flattenDiagnosticMessageText(diagnostic.messageText, "\n");
  if (/'unknown'|ArrayBufferLike|'TypedList<.*'LinkedList'/.test(whole)) return null;
  if (INTO_INFERRED_TYPE.test(whole) || restsOnRetyped(node, context)) return null;
  // A string in a variable may well be one of the words that are wanted.
  if (/^(Argument of type|Type) 'string' is not assignable to .*type '[^']*("|keyof )/.test(headline(diagnostic)))
    return null;
  const rule = RULES.get(diagnostic.code);
  const finding = rule ? rule(node, headline(diagnostic), context) : { message: headline(diagnostic) };
  if (!finding) return null;
  const line = withCNames(finding.message, context.structs).replace(/\s*\n\s*/g, " ");
  const message = line.replace(LONG_TYPE, "$1…");
  return { ...finding, message: message.length > LONGEST_MESSAGE ? `${message.slice(0, LONGEST_MESSAGE)}…` : message };
}
