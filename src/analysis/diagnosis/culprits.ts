// Names the pointer or the divisor behind a fault, by trying what a frame's line of source mentions against DWARF.
import type { Value } from "../../domain/value.js";
import { sourceIn } from "../../program/modules/source-files.js";
import type { Frame } from "../../program/stack/frame.js";
import { orNull } from "./crash.js";

const LONGEST_LINE = 400;
const MOST_VALUES = 400;
/** A copy or a comparison of strings may start a little way from the pointer that it was given. */
const LEAST_REACH = 64;
const STEP = String.raw`\s*(?:(?:->|\.)\s*[A-Za-z_]\w*|\[\s*\w+\s*\])`;
const PATH = new RegExp(String.raw`(?<![\w.]|->|::)([A-Za-z_]\w*)(?=((?:${STEP})*))`, "g");
const NOT_CODE = /"(?:[^"\\]|\\.)*"|\/\*.*?\*\/|\/\/.*/g;

/** An expression such as `order->items[i]`, with what stands on each side of it in the line. */
interface Mention {
  readonly expression: string;
  readonly value: Value;
  readonly before: string;
  readonly after: string;
}

/** A pointer in the program's own terms. */
export interface NamedPointer {
  readonly expression: string;
  readonly pointer: bigint;
  /** Where it is stored, if that is in memory. */
  readonly slot: bigint | null;
  /** The caller that it is in, if that only passed down the address of one of its members. */
  readonly passedBy?: Frame;
}

function lineOf({ thread: { process }, file, line, pc }: Frame): string | null {
  const text = file && line ? orNull(() => sourceIn(process, file, process.moduleAt(pc))?.line(line)) : null;
  return text?.slice(0, LONGEST_LINE).replace(NOT_CODE, " ") ?? null;
}

/** A global is looked up only once the symbol table is known to have it, since a miss would index every module. */
function variable(frame: Frame, name: string, withGlobals: boolean): Value | null {
  const local = frame.facts.names()?.findValue(name);
  if (local || !withGlobals) return local ?? null;
  const symbol = frame.thread.process.moduleAt(frame.pc)?.namespace?.elfSymbols.findSymbol(name);
  return symbol?.kind === "variable" ? frame.eval(name) : null;
}

function follow(frame: Frame, value: Value, step: string): Value | null {
  const name = /\w+/.exec(step)![0];
  if (step.startsWith("[")) {
    const index = /^\d+$/.test(name) ? BigInt(name) : variable(frame, name, false)?.scalar();
    return typeof index === "bigint" ? value.index(index) : null;
  }
  return (step.startsWith("->") && value.type.resolved.kind === "struct" ? value.deref() : value).field(name);
}

function* mentionsIn(frame: Frame, line: string, withGlobals: boolean): Iterable<Mention> {
  for (const { 1: root, 2: steps, index } of line.matchAll(PATH)) {
    const before = line.slice(0, index).trimEnd();
    let value = orNull(() => variable(frame, root, withGlobals));
    let written = root;
    for (const step of [...(steps.match(new RegExp(STEP, "g")) ?? []), null]) {
      if (!value) break;
      const after = line.slice(index + written.length).trimStart();
      yield { expression: written.replace(/\s/g, ""), value, before, after };
      const holder: Value = value;
      value = step === null ? null : orNull(() => follow(frame, holder, step.trim()));
      written += step;
    }
  }
}

/** The frame's variables, and the members of the structs that they are or point to. */
function* reachableFrom(frame: Frame): Iterable<Mention> {
  let count = 0;
  for (const { name, value } of orNull(() => frame.facts.names()?.locals()) ?? []) {
    yield { expression: name, value, before: "", after: "" };
    const type = value.type.resolved;
    const isPointer = type.kind === "pointer";
    for (const field of orNull(() => (isPointer ? type.target : type).fields) ?? []) {
      if (count++ > MOST_VALUES) return;
      const member = field.name && orNull(() => value.field(field.name!));
      const expression = `${name}${isPointer && type.sigil === "*" ? "->" : "."}${field.name?.replace(/^(_vptr)[.$].*/, "$1")}`;
      if (member) yield { expression, value: member, before: "", after: "" };
    }
  }
}

function isFollowed({ expression, value, before, after }: Mention): boolean {
  const isMember = after.startsWith(".") && value.type.resolved.kind === "pointer";
  return (
    expression === "this" || isMember || /^(->|\[|\()/.test(after) || /(^|[^\w)\]\s])\s*\*$|\breturn\s*\*$/.test(before)
  );
}

/** Where a pointer or a smart pointer leads, and how large the thing there is. */
function pointeeOf(mention: Mention): { address: bigint; size: number } | null {
  const { kind } = mention.value.type.resolved;
  if (kind !== "pointer" && !(kind === "struct" && isFollowed(mention))) return null;
  const target = orNull(() => mention.value.deref());
  return target?.address === null || !target
    ? null
    : { address: target.address, size: orNull(() => target.type.knownSize) ?? 0 };
}

function only<T extends { expression: string }>(found: readonly T[]): T | null {
  return new Set(found.map(({ expression }) => expression)).size === 1 ? found[0] : null;
}

function pointerAmong(mentions: Iterable<Mention>, address: bigint, base: bigint | null): NamedPointer | null {
  const fitting = [...mentions].flatMap((mention) => {
    const pointee = /^=(?!=)/.test(mention.after) && !isFollowed(mention) ? null : pointeeOf(mention);
    if (!pointee) return [];
    const offset = address - pointee.address;
    const isIndexed = pointee.address === 0n && mention.after.startsWith("[");
    const reach = isIndexed ? 2 ** 22 : Math.max(pointee.size, pointee.address ? LEAST_REACH : 1);
    const isBase = pointee.address === base;
    if (!isBase && (offset < 0n || offset >= reach)) return [];
    const member = /^(?:->|\.)\s*(\w+)/.exec(mention.after)?.[1];
    const isAtMember = member !== undefined && orNull(() => mention.value.deref().field(member).address) === address;
    const rank = 4 * Number(isBase) + 2 * Number(isFollowed(mention)) + Number(isAtMember);
    return [{ expression: mention.expression, pointer: pointee.address, slot: mention.value.address, rank }];
  });
  const best = Math.max(...fitting.map(({ rank }) => rank));
  return only(fitting.filter(({ rank }) => rank === best));
}

/** The one pointer in a frame that leads to `address`, or null. `base` is the pointer that the instruction used. */
export function pointerBehind(frame: Frame, address: bigint, base: bigint | null): NamedPointer | null {
  if (!orNull(() => frame.facts.names())) return null;
  const line = lineOf(frame);
  const inLine = (text: string, withGlobals = false): NamedPointer | null =>
    pointerAmong(mentionsIn(frame, text, withGlobals), address, base);
  const mentioned = line === null ? null : (inLine(line) ?? inLine(line, true) ?? inLine("this"));
  if (mentioned) return mentioned;
  const reachable = [...reachableFrom(frame)];
  const found = pointerAmong(reachable, address, base);
  if (found?.pointer !== 0n) return found;
  // Null pointers are common, so one that the line does not mention counts only if no other could be meant.
  const isLost = ({ value }: Mention): boolean =>
    value.address === null && value.type.resolved.kind === "pointer" && orNull(() => value.scalar()) === null;
  return line === null && !reachable.some(isLost) ? found : null;
}

/** The one thing that a frame's line divides by and that is zero, or null. */
export function zeroDivisorIn(frame: Frame): string | null {
  const line = orNull(() => frame.facts.names()) && lineOf(frame);
  const isZero = ({ value, before, after }: Mention): boolean =>
    /[/%]=?$/.test(before) && !/^(->|[.[(])/.test(after) && orNull(() => Number(value.scalar())) === 0;
  return line ? (only([...mentionsIn(frame, line, true)].filter(isZero))?.expression ?? null) : null;
}
