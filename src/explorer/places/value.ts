import { isText } from "../../ctypes/classify.js";
import { isStruct } from "../../ctypes/types.js";
import { type Html, styled } from "../../display/render/html.js";
import { INK } from "../../display/render/palette.js";
import { valueSource } from "../../display/values/hexdump.js";
import { refineForDisplay, variableName } from "../../display/values/tree-model.js";
import { failure, freedMark, typeText, valueText } from "../../display/values/value-text.js";
import type { Domain } from "../../domain/domain.js";
import { type Child, type ChildPage, childrenOf } from "../../domain/printers/children.js";
import { wholeIfKnown } from "../../domain/printers/dynamic.js";
import { current, isHolder } from "../../domain/printers/printer.js";
import { readingOf } from "../../domain/printers/registry.js";
import type { Value } from "../../domain/value.js";
import { isNullPointer } from "../../domain/view.js";
import { attempt, MemoryFault } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { LIMITS } from "../../support/limits.js";
import { hex } from "../../support/numbers.js";
import { groupAt, listing, remark, type Sequence } from "../listing.js";
import { type Extent, RAW_STEP, type TreeNode, type ValueView } from "../messages.js";
import { indexIn, noSuchPart, type Place, visibleCode } from "../place.js";
import { plainText, textOf } from "../text.js";
import { childCode, isSameObject, type Written } from "./value-code.js";

const MOST_HELD_BYTES = 256;
const SUMMARY_WIDTH = 72;
const UNFOLDED = { rows: 400, levels: 3, members: 16 };
/** The row under a library's value that shows its real members. */
const RAW = { step: RAW_STEP, name: "(members)", isLabel: true };

/** How a row is named in its parent. */
type Naming = Pick<TreeNode, "step"> & Pick<Child, "name" | "isLabel" | "field">;

/** Where a value was found, and the options of `tree`. */
interface Setting {
  readonly parent?: ValuePlace;
  /** The address that its offset is counted from: that of the subject, or of what the nearest pointer points to. */
  readonly origin?: bigint | null;
  /** For an anonymous member or a base, the object through which its own members are named. */
  readonly owner?: Written;
  readonly raw?: boolean;
  readonly depth?: number;
  readonly open?: number;
}

function extentOf({ address, type, bits }: Value): Extent | undefined {
  const size = bits ? Math.ceil((bits.offset + bits.size) / 8) : (type.knownSize ?? 0);
  return address === null ? undefined : { address: hex(address), size };
}

/** What `value` opens into, once pointers and holders such as optionals are seen through. */
function inside(value: Value, raw: boolean): { whole: Value; isElsewhere: boolean } {
  for (let layers = 0; layers < LIMITS.nesting; layers++) {
    const reading = raw ? null : readingOf(value);
    const type = value.type.resolved;
    const isPointer = !reading && type.kind === "pointer" && !isText(type) && !isNullPointer(value);
    const held = isHolder(reading) ? current(reading.held) : isPointer ? value.deref() : null;
    if (!held) break;
    if (reading?.kind !== "wrapper") return { whole: raw ? held : wholeIfKnown(held), isElsewhere: true };
    value = held;
  }
  return { whole: value, isElsewhere: false };
}

/** A value, which opens into its members, its elements or what it points to. */
export class ValuePlace implements Place {
  readonly kind = "value";
  readonly subject: Value;
  readonly code: string;
  readonly #setting: Setting;
  readonly #inside = lazy(() =>
    attempt(
      () => inside(this.subject, Boolean(this.#setting.raw)),
      // Its own row says what cannot be read.
      () => ({ whole: this.subject, isElsewhere: false }),
    ),
  );
  /** What its children are read from. A pointer's target may have lengths that depend on its content. */
  readonly #source = lazy((): Written => {
    const { whole } = this.#inside();
    const refined = this.isPointer ? refineForDisplay(whole) : whole;
    return refined === whole
      ? { value: this.subject, code: this.code }
      : { value: refined, code: `refine(${this.code}.deref())` };
  });
  readonly #emptyPage = lazy(() => this.#page(0, 0));

  constructor(declared: Value, code: string, setting: Setting = {}) {
    this.subject = refineForDisplay(declared);
    this.code = this.subject === declared ? code : `refine(${code})`;
    this.#setting = setting;
  }

  get domains(): Domain[] {
    return [this.subject.domain];
  }

  get isPointer(): boolean {
    return this.subject.type.resolved.kind === "pointer";
  }

  /** Whether it has any parts. */
  get opens(): boolean {
    return this.#emptyPage().total !== 0 && this.#inside().whole.type.resolved.kind !== "function";
  }

  view(): ValueView {
    const name = variableName(this.subject);
    const root = this.node({ step: "", name: name || "(value)", isLabel: !name });
    return { kind: "value", nodes: [this.#unfolded(root)], notes: [] };
  }

  children(): TreeNode[] {
    const nodes = listing(this.#sequence());
    return this.#hasPrinter && isStruct(this.subject.type.resolved) ? [...nodes, this.#raw().node(RAW)] : nodes;
  }

  step(step: string): Place {
    return groupAt(this.#sequence(), step) ?? this.#part(step);
  }

  /** Its row in a tree. */
  node({ step, name, isLabel, field }: Naming): TreeNode {
    const value = this.subject;
    const { address, bits, place } = value;
    const { origin, raw } = this.#setting;
    const hasOffset = address !== null && typeof origin === "bigint" && address >= origin;
    const { whole, isElsewhere } = this.#inside();
    const size = Math.min(value.type.knownSize ?? 0, MOST_HELD_BYTES);
    return {
      step,
      name: plainText(name),
      ...(isLabel && { isLabel }),
      type: plainText(typeText(value)),
      offset: hasOffset ? `+${hex(address - origin)}${bits ? `.${bits.offset}` : ""}` : "",
      value: textOf([valueText(value, field, SUMMARY_WIDTH, raw), isElsewhere && freedMark(whole), this.#mark()]),
      opens: this.opens,
      bytes: extentOf(value),
      target: isElsewhere && this.opens ? extentOf(whole) : undefined,
      held: place.kind === "held" ? valueSource(value).read(0, size) : undefined,
    };
  }

  get #hasPrinter(): boolean {
    return !this.#setting.raw && readingOf(this.subject) !== null;
  }

  #page(start: number, count: number): ChildPage {
    return childrenOf(this.#source().value, { start, count, raw: this.#setting.raw });
  }

  #mark(): Html {
    const { whole, isElsewhere } = this.#inside();
    if (!isElsewhere || whole.address === null || !whole.type.knownSize) return null;
    if (this.#emptyPage().problem instanceof MemoryFault) return this.isPointer && styled(INK.failure, " <unreadable>");
    for (let above = this.#setting.parent; above; above = above.#setting.parent) {
      if (isSameObject(above.#inside().whole, whole)) return styled(INK.warning, "  ↻ cycle");
    }
    return null;
  }

  #raw(): ValuePlace {
    return new ValuePlace(this.subject, this.code, { origin: this.#setting.origin, raw: true });
  }

  #part(step: string): ValuePlace {
    if (step === RAW.step) return this.#raw();
    const [child] = this.#page(indexIn(step), 1).children;
    if (!child) throw noSuchPart();
    return this.#placeOf(child);
  }

  #placeOf(child: Child): ValuePlace {
    const source = this.#source();
    const { whole, isElsewhere } = this.#inside();
    const { raw, owner, origin } = this.#setting;
    const isUnnamed = child.field?.name === null;
    // The items of a container are wherever it put them, so they have no offsets.
    const isPart = Boolean(child.field) || whole.type.resolved.kind === "array";
    return new ValuePlace(child.value, childCode(child, source, whole, owner), {
      parent: this,
      raw,
      origin: !isPart ? null : isElsewhere ? whole.address : (origin ?? whole.address),
      owner: isUnnamed ? (owner ?? { value: whole, code: source.code + visibleCode(child.step!) }) : undefined,
    });
  }

  #sequence(): Sequence {
    const { subject, code } = this;
    const isArray = subject.type.resolved.kind === "array";
    return {
      noun: isStruct(this.#inside().whole.type.resolved) && !this.#hasPrinter ? "member" : "element",
      count: (enough) => {
        const stated = this.#emptyPage().total;
        // A container that is corrupt has fewer than it says, and one that does not say must be walked.
        const first = this.#hasPrinter ? this.#page(0, Math.min(enough, UNFOLDED.rows) + 1) : null;
        if (first?.problem) return first.total;
        return stated ?? first?.total ?? this.#page(Math.min(enough, Number.MAX_SAFE_INTEGER), 0).total;
      },
      nodes: (start, end) => {
        // Asking for one more finds out why a container stops just there.
        const { children, problem } = this.#page(start, end - start + 1);
        const nodes = children
          .slice(0, end - start)
          .map((child, at) => this.#placeOf(child).node({ ...child, step: String(start + at) }));
        return problem ? [...nodes, remark(failure(problem))] : nodes;
      },
      codeOf: (start, end) => (isArray ? `table(${code}.view.slice(${start}, ${end}))` : code),
      bytesOf(start, end) {
        const [first, last] = isArray ? [start, end - 1].map((index) => extentOf(subject.index(index))) : [];
        const size = first && last && Number(BigInt(last.address) - BigInt(first.address)) + last.size;
        return size && size > 0 ? { address: first.address, size } : undefined;
      },
    };
  }

  /** Whether it starts open if `tree` was not told what should. */
  #isSmallStruct(): boolean {
    const { type } = this.subject;
    const isElement = this.#setting.origin === null || this.#setting.parent?.subject.type.resolved.kind === "array";
    const isToldInLine = this.#hasPrinter || type.fields.some((field) => field.variant);
    return isStruct(type.resolved) && type.fields.length <= UNFOLDED.members && !isElement && !isToldInLine;
  }

  /** `root` with the rows that start open: small structs, or as many as `tree` was asked for. The nearest come first. */
  #unfolded(root: TreeNode): TreeNode {
    const { depth, open } = this.#setting;
    const levels = open ?? (depth === undefined ? undefined : Infinity);
    const queue = [{ node: root, place: this as ValuePlace, level: 0, pointers: -Number(this.isPointer) }];
    let rowsLeft = UNFOLDED.rows;
    for (const { node, place, level, pointers } of queue) {
      const followed = pointers + Number(place.#inside().isElsewhere);
      const startsOpen =
        levels === undefined
          ? level === 0 || (level < UNFOLDED.levels && place.#isSmallStruct())
          : level < levels && followed <= (depth ?? 1) && !place.#mark();
      if (!node.opens || rowsLeft <= 0 || !startsOpen) continue;
      const children = place.children();
      Object.assign(node, { children });
      rowsLeft -= children.length;
      for (const child of children.filter(({ opens, isGroup, step }) => opens && !isGroup && step !== RAW.step))
        queue.push({ node: child, place: place.#part(child.step), level: level + 1, pointers: followed });
    }
    return root;
  }
}
