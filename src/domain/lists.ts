import type { Column } from "../collections/columns.js";
import { streamedRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { memberPaths } from "../ctypes/members.js";
import { isStruct, type CType } from "../ctypes/types.js";
import { notConstructible } from "../support/arguments.js";
import { MemoryFault, SeicentoError, UnrecordedFault } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import { hex } from "../support/numbers.js";
import { checkOptions } from "../support/options.js";
import { visible } from "../support/text.js";
import type { Domain } from "./domain.js";
import { offsetOf } from "./member-lookup.js";
import { linkReader, toLink, valueAtLink, type Link } from "./printers/words.js";
import { shortcutsOf } from "./shortcuts.js";
import type { IsUnknown, StructView, TypedValue } from "./typed-value.js";
import { asValue, valueOf, type Value } from "./value.js";
import type { View } from "./view.js";

const PART_BYTES = 2 ** 23;
const INTRUSIVE_EXAMPLE = 'walkList(head, "link", { type: "struct item" })';

/** How to walk an intrusive list, whose links point at each other and not at the structs that hold them. */
export interface ListOptions {
  /** The struct that holds each link. */
  readonly type?: string | CType;
  /** The link's pointer to follow; `next` by default. */
  readonly next?: string;
}

/** Why the walk of a list stopped. */
export interface ListEnding {
  /** A null pointer and a return to the head are proper ends; the other two mean damage. */
  readonly reason: "null" | "head" | "cycle" | "unreadable";
  /** The pointer that was not followed. */
  readonly pointer: bigint;
  readonly description: string;
}

/** @internal A list, reduced to addresses. */
interface Chain {
  readonly domain: Domain;
  readonly type: CType;
  readonly first: bigint;
  /** The pointer that closes a ring. */
  readonly head: bigint;
  /** Whether the head is no node itself. */
  readonly isHeadApart: boolean;
  /** From a node to where pointers to it point. */
  readonly linkOffset: number;
  /** From there to the next pointer. */
  readonly nextOffset: number;
  readonly pointerType: CType;
}

/** @internal Adds to a set of addresses, saying whether it was new. It is kept in parts, as one `Set` stops at 2^24 entries. */
export function visitor(): (link: Link) => boolean {
  const parts = new Map<number, Set<number>>();
  let [lastKey, part] = [NaN, new Set<number>()];
  return (link) => {
    const key = typeof link === "number" ? Math.floor(link / PART_BYTES) : Number(link / BigInt(PART_BYTES));
    const rest = typeof link === "number" ? link - key * PART_BYTES : Number(link % BigInt(PART_BYTES));
    if (key !== lastKey) [lastKey, part] = [key, cached(parts, key, () => new Set<number>())];
    return part.size < part.add(rest | 0).size;
  };
}

/** Gives a function that reads the next pointer from a link. */
function stepper({ domain, pointerType, nextOffset }: Chain): (link: Link) => Link {
  const { pointerSize } = shortcutsOf(pointerType);
  const read = linkReader(domain, pointerSize);
  if (pointerSize > 0) return (link) => read(link, nextOffset);
  return (link) => toLink(valueAtLink(domain, link, nextOffset, pointerType).scalar() as bigint);
}

/** Yields the pointer to each node's link. */
function* follow(chain: Chain, finish: (ending: ListEnding) => void): Generator<Link> {
  const [isNew, after, head] = [visitor(), stepper(chain), toLink(chain.head)];
  const stop = (link: Link, reason: ListEnding["reason"], description: string): void =>
    finish({ reason, pointer: BigInt(link), description });
  for (let link = toLink(chain.first), count = 0; ; count++) {
    if (link === 0) return stop(link, "null", "The list ends with a null pointer.");
    if (link === head && (count > 0 || chain.isHeadApart))
      return stop(link, "head", "The list is a ring, and ends back at its head.");
    if (!isNew(link)) {
      const node = BigInt.asUintN(64, BigInt(link) - BigInt(chain.linkOffset));
      return stop(link, "cycle", `Stopped at a cycle: the last node leads back to the one at ${hex(node)}.`);
    }
    let next: Link;
    try {
      next = after(link);
    } catch (error) {
      if (!(error instanceof MemoryFault) || error instanceof UnrecordedFault) throw error;
      const from = count ? "the last node leads to" : "the list starts at";
      return stop(link, "unreadable", `Stopped at a bad pointer: ${from} ${hex(BigInt(link))} (${error.reason}).`);
    }
    yield link;
    link = next;
  }
}

/** By the columns of a list, which its filtered, sorted and sliced tables share. */
const nodeTypes = new WeakMap<readonly Column[], CType>();

/** @internal The type of the nodes, if the rows of `table` are those of a linked list. Asking reads nothing. */
export function nodeTypeOf(table: Table<unknown>): CType | undefined {
  return table.style.columns && nodeTypes.get(table.style.columns);
}

/** @internal The members as columns, with pointers as addresses so that a row does not spell out its neighbours. */
export function nodeColumns(type: CType): Column[] {
  const members = [...memberPaths(type)].map(([name, path]): Column => {
    const { kind } = path[path.length - 1].type.resolved;
    return kind === "pointer" || kind === "enum" ? { name, read: (node) => valueOf(node).field(name) } : { name };
  });
  const columns: Column[] = [{ name: "nodeAddress", title: "at", read: (node) => valueOf(node).address }, ...members];
  nodeTypes.set(columns, type);
  return columns;
}

/** The nodes of a linked list, as views. They are found only as far as they are needed. */
export class LinkedList extends Table<View> {
  readonly #ending: () => ListEnding;

  /** @internal */
  constructor(chain: Chain | null) {
    if (chain !== null && !chain?.type) throw notConstructible("LinkedList", "walkList()");
    let found: ListEnding = { reason: "null", pointer: 0n, description: "The list ends with a null pointer." };
    const nodes = streamedRows(() => (chain ? follow(chain, (ending) => (found = ending)) : []));
    const ending = (): ListEnding => (nodes.count(), found);
    super(
      { ...nodes, get: (index) => valueAtLink(chain!.domain, nodes.get(index), -chain!.linkOffset, chain!.type).view },
      { noun: "node", columns: chain ? nodeColumns(chain.type) : [], notes: () => [ending().description] },
    );
    this.#ending = ending;
  }

  /** Why the walk stopped. Asking walks the whole list. */
  get ending(): ListEnding {
    return this.#ending();
  }
}

/** A `LinkedList` whose nodes' type is known to the type checker. */
export interface TypedList<Node> extends Table<Node> {
  /** Why the walk stopped. Asking walks the whole list. */
  readonly ending: ListEnding;
}

/** @internal The member that a designator such as `items[2].link` names. */
export function memberOf(holder: Value, designator: string): Value {
  return designator
    .split(/[.[\]]+/)
    .filter(Boolean)
    .reduce((value, step) => (/^\d/.test(step) ? value.index(Number(step)) : value.field(step)), holder);
}

function pointerMember(holder: Value, name: string): Value {
  const member = memberOf(holder, name);
  if (member.type.resolved.kind === "pointer") return member;
  throw new SeicentoError(
    `The member ${visible(name)} of ${visible(holder.type.name)} is not a pointer. Name the pointer to the next node, or for an intrusive list write ${INTRUSIVE_EXAMPLE}`,
  );
}

function plainChain(first: Value, member: string): Chain {
  const { domain, type, address } = first;
  const nextOffset = offsetOf(type, member);
  const next = pointerMember(first, member).type;
  const target = next.resolved.kind === "pointer" ? next.resolved.target.resolved : null;
  const link = member.includes(".") ? memberOf(first, member.replace(/\.[^.]*$/, "")) : null;
  if (link && link.address !== address && link.type.resolved === target)
    throw new SeicentoError(`${visible(member)} points to a link and not to a node; write ${INTRUSIVE_EXAMPLE}`);
  return {
    domain,
    type,
    first: address!,
    head: address!,
    isHeadApart: false,
    linkOffset: 0,
    nextOffset,
    pointerType: next,
  };
}

function intrusiveChain(head: Value, member: string, type: CType, next: string): Chain {
  const { domain } = head;
  const linkOffset = offsetOf(type, member);
  const link = memberOf(domain.at(0, type), member);
  const nextOffset = offsetOf(link.type, next);
  const pointerType = pointerMember(link, next).type;
  // The head of a singly linked list, such as hlist_head, holds only a pointer to the first link.
  const names = [...memberPaths(head.type).keys()];
  const first =
    head.address === 0n ? 0n : (pointerMember(head, names.length === 1 ? names[0] : next).scalar() as bigint);
  return { domain, type, first, head: head.address!, isHeadApart: true, linkOffset, nextOffset, pointerType };
}

/** The nodes of a linked list, from a struct or a pointer to one, following `member`. */
export function walkList<Node extends StructView>(
  start: Node | TypedValue<Node>,
  member?: string,
): IsUnknown<Node> extends true ? LinkedList : TypedList<Node>;
/**
 * The nodes of a linked list, from a struct or a pointer to one, following `member`. With a `type`, the list is intrusive:
 * `start` is its head, and `member` is the link inside each `type`. It stops at a cycle or a bad pointer, and says so.
 */
export function walkList(start: Value | View, member?: string, options?: ListOptions): LinkedList;
export function walkList(start: Value | View, member = "next", options: ListOptions = {}): LinkedList {
  checkOptions("walkList", options, ["type", "next"]);
  if (typeof member !== "string" || !member)
    throw new SeicentoError(`walkList() needs a member's name, as in walkList(first, "next") or ${INTRUSIVE_EXAMPLE}`);
  // The view of a null pointer.
  if (start === null) return new LinkedList(null);
  const value = asValue(start);
  const struct = value?.type.resolved.kind === "pointer" ? value.deref() : value;
  if (!struct || !isStruct(struct.type.resolved) || struct.address === null) {
    const given = value ? `; this is a value of type ${visible(value.type.name)}` : "";
    throw new SeicentoError(
      `walkList() needs a struct in memory or a pointer to one, such as core.eval("list")${given}`,
    );
  }
  if (options.type !== undefined)
    return new LinkedList(intrusiveChain(struct, member, struct.domain.type(options.type), options.next ?? "next"));
  if (options.next !== undefined)
    throw new SeicentoError(`The option next is for intrusive lists, which need a type too: ${INTRUSIVE_EXAMPLE}`);
  return new LinkedList(plainChain(struct, member));
}
