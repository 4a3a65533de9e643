import { isText } from "../../ctypes/classify.js";
import { discriminantOf, isEmptyBase, type Field } from "../../ctypes/members.js";
import { isStruct } from "../../ctypes/types.js";
import { type Html, styled } from "../../display/render/html.js";
import { INK } from "../../display/render/palette.js";
import { valueSource } from "../../display/values/hexdump.js";
import { refineForDisplay, variableName } from "../../display/values/tree-model.js";
import { failure, typeText, valueText } from "../../display/values/value-text.js";
import type { Domain } from "../../domain/domain.js";
import type { Value } from "../../domain/value.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { between, groupAt, listing, type Sequence } from "../listing.js";
import type { Extent, TreeNode, ValueView } from "../messages.js";
import { indexIn, literal, noSuchPart, type Place } from "../place.js";
import { plainText, textOf } from "../text.js";

const MOST_HELD_BYTES = 256;
const SUMMARY_WIDTH = 72;
const UNFOLDED = { rows: 400, levels: 3, members: 16 };

/** How a row is named in its parent. */
interface Naming extends Pick<TreeNode, "step" | "name" | "isLabel"> {
  readonly field?: Field;
}

/** Where a value was found. */
interface Setting {
  readonly parent?: ValuePlace;
  /** The address that its offset is counted from: that of the subject, or of what the nearest pointer points to. */
  readonly origin?: bigint | null;
  /** For an anonymous member or a base, the object through which its own members are named. */
  readonly owner?: { readonly value: Value; readonly code: string };
  /** The options of `tree`. */
  readonly unfolding?: { readonly depth?: number; readonly open?: number };
}

/** The members, elements or target that a value opens into. */
interface Parts extends Partial<Pick<Sequence, "codeOf" | "bytesOf">> {
  readonly noun: string;
  readonly count: number;
  naming(index: number): Naming;
  place(index: number): ValuePlace;
}

function extentOf({ address, type, bits }: Value): Extent | undefined {
  const size = bits ? Math.ceil((bits.offset + bits.size) / 8) : (type.knownSize ?? 0);
  return address === null ? undefined : { address: hex(address), size };
}

function isSamePlace(a: Value, b: Value): boolean {
  return a.address === b.address && a.type.resolved.name === b.type.resolved.name && a.bits?.offset === b.bits?.offset;
}

function fieldNaming(field: Field, isTag: boolean): Pick<Naming, "name" | "isLabel"> {
  if (field.base) return { name: field.base === "virtual" ? "(virtual base)" : "(base)", isLabel: true };
  return field.name === null ? { name: isTag ? "(tag)" : "(anonymous)", isLabel: true } : { name: field.name };
}

/** A value, which opens into its members, its elements or what it points to. */
export class ValuePlace implements Place {
  readonly kind = "value";
  readonly subject: Value;
  readonly code: string;
  readonly #setting: Setting;
  readonly #target = lazy(() => this.#findTarget());
  readonly #parts = lazy(() =>
    attempt(
      () => this.#findParts(),
      // Its own row says what cannot be read.
      () => null,
    ),
  );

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
    return Boolean(this.#parts()?.count);
  }

  view(): ValueView {
    const name = variableName(this.subject);
    const root = this.node({ step: "", name: name || "(value)", isLabel: !name });
    return { kind: "value", nodes: [this.#unfolded(root)], notes: [] };
  }

  children(): TreeNode[] {
    return listing(this.#sequence());
  }

  step(step: string): Place {
    const parts = this.#parts();
    if (!parts) throw noSuchPart();
    return groupAt(this.#sequence(), step, "value") ?? parts.place(indexIn(step, "", parts.count));
  }

  /** Its row in a tree. */
  node({ step, name, isLabel, field }: Naming): TreeNode {
    const value = this.subject;
    const { address, bits, place } = value;
    const { origin } = this.#setting;
    const isInside = address !== null && typeof origin === "bigint" && address >= origin;
    const target = this.#target();
    const size = Math.min(value.type.knownSize ?? 0, MOST_HELD_BYTES);
    return {
      step,
      name: plainText(name),
      ...(isLabel && { isLabel }),
      type: plainText(typeText(value)),
      offset: isInside ? `+${hex(address - origin)}${bits ? `.${bits.offset}` : ""}` : "",
      value: textOf([valueText(value, field, SUMMARY_WIDTH), this.#mark()]),
      opens: this.opens,
      bytes: extentOf(value),
      target: target && target !== "unreadable" ? extentOf(target) : undefined,
      held: place.kind === "held" ? valueSource(value).read(0, size) : undefined,
    };
  }

  #mark(): Html {
    const target = this.#target();
    if (target === "unreadable") return styled(INK.failure, " <unreadable>");
    if (!target || target.address === null) return null;
    for (let above = this.#setting.parent; above; above = above.#setting.parent) {
      const shown = above.isPointer ? above.#target() : above.subject;
      if (shown && shown !== "unreadable" && isSamePlace(shown, target)) return styled(INK.warning, "  ↻ cycle");
    }
    return null;
  }

  /** What a pointer to data points to. Text is left out, since the pointer's own row shows it. */
  #findTarget(): Value | "unreadable" | null {
    const pointer = this.subject;
    if (!this.isPointer || isText(pointer.type.resolved)) return null;
    const target = attempt(
      () => (pointer.place.kind === "synthetic" || pointer.scalar() !== 0n ? pointer.deref() : null),
      () => null,
    );
    if (!target?.type.resolved.knownSize || target.type.resolved.kind === "function") return null;
    return attempt(
      () => (target.address === null || target.domain.memory.read(target.address, 1) ? target : null),
      () => "unreadable" as const,
    );
  }

  #findParts(): Parts | null {
    const value = this.subject;
    const type = value.type.resolved;
    if (value.place.kind === "missing" || isText(type)) return null;
    const origin = this.#setting.origin ?? value.address;
    if (isStruct(type)) return this.#members(value, this.code, origin);
    if (type.kind === "array") return this.#elements(type.length ?? 0, origin);
    const declared = this.#target();
    if (!declared || declared === "unreadable") return null;
    const target = refineForDisplay(declared);
    if (isStruct(target.type.resolved))
      return this.#members(target, target === declared ? this.code : `refine(${this.code})`, target.address);
    return {
      noun: "value",
      count: 1,
      naming: () => ({ step: "0", name: "*" }),
      place: () => new ValuePlace(target, `${this.code}.deref()`, { parent: this, origin: target.address }),
    };
  }

  #elements(count: number, origin: bigint | null): Parts {
    const { subject, code } = this;
    return {
      noun: "element",
      count,
      naming: (index) => ({ step: String(index), name: `[${index}]` }),
      place: (index) => new ValuePlace(subject.index(index), `${code}.index(${index})`, { parent: this, origin }),
      codeOf: (start, end) => `table(${code}.view.slice(${start}, ${end}))`,
      bytesOf(start, end) {
        const first = extentOf(subject.index(start));
        return first && { ...first, size: first.size * (end - start) };
      },
    };
  }

  /** `code` gives `whole`, or a pointer to it. */
  #members(whole: Value, code: string, origin: bigint | null): Parts {
    const fields = attempt(
      () => whole.liveFields().filter((field) => !isEmptyBase(field)),
      () => whole.type.fields.filter((field) => !field.variant),
    );
    const tag = discriminantOf(whole.type);
    const own = { value: whole, code };
    const owner = (!this.isPointer && this.#setting.owner) || own;
    const isFoundIn = ({ value }: typeof own, name: string, member: Value): boolean =>
      attempt(
        () => isSamePlace(value.field(name), member),
        () => false,
      );
    const place = (index: number): ValuePlace => {
      const field = fields[index];
      const member = whole.member(field);
      const { name } = field;
      // A derived class may hide a member of its base, and then only the base leads to it.
      const holder = name === null ? undefined : [owner, own].find((from) => isFoundIn(from, name, member));
      const written = holder ? `${holder.code}.field(${literal(name!)})` : this.#unnamedCode(own, field, member);
      return new ValuePlace(member, written, { parent: this, origin, owner: name === null ? owner : undefined });
    };
    const naming = (index: number): Naming => {
      const field = fields[index];
      return { step: String(index), field, ...fieldNaming(field, field === tag) };
    };
    return { noun: "member", count: fields.length, naming, place };
  }

  /** No name leads to a base or an anonymous member, so it is found by its offset and its type. */
  #unnamedCode({ value, code }: { value: Value; code: string }, field: Field, member: Value): string {
    const whole = this.isPointer ? `${code}.deref()` : code;
    const type = `whole.type.fields[${value.type.fields.indexOf(field)}].type`;
    const offset = member.address === null ? BigInt(field.offset ?? 0) : member.address - value.address!;
    if (offset === 0n) return `((whole: Value) => whole.cast(${type}))(${whole})`;
    return `((whole: Value) => whole.domain.at(whole.address + ${offset}n, ${type}))(${whole})`;
  }

  #sequence(): Sequence {
    const parts = this.#parts();
    if (!parts) throw new SeicentoError("This value has no parts");
    return {
      noun: parts.noun,
      count: () => parts.count,
      nodes: (start, end) => between(start, end, (index) => this.#partNode(parts, index)),
      codeOf: parts.codeOf ?? (() => this.code),
      bytesOf: parts.bytesOf,
    };
  }

  #partNode(parts: Parts, index: number): TreeNode {
    const naming = parts.naming(index);
    return attempt(
      () => parts.place(index).node(naming),
      (error) => ({ step: naming.step, name: plainText(naming.name), value: textOf(failure(error)), opens: false }),
    );
  }

  /** `root` with the rows that start open: small structs, or as many as `tree` was asked for. The nearest come first. */
  #unfolded(root: TreeNode): TreeNode {
    const { depth, open } = this.#setting.unfolding ?? {};
    const levels = open ?? (depth === undefined ? undefined : Infinity);
    const queue = [{ node: root, place: this as ValuePlace, level: 0, pointers: -Number(this.isPointer) }];
    let rowsLeft = UNFOLDED.rows;
    for (const { node, place, level, pointers } of queue) {
      const parts = place.#parts();
      if (!parts?.count || rowsLeft <= 0) continue;
      const followed = pointers + Number(place.isPointer);
      const isElement = place.#setting.parent?.subject.type.resolved.kind === "array";
      const isSmallStruct = parts.noun === "member" && parts.count <= UNFOLDED.members && !place.isPointer;
      const byDefault = level === 0 || (isSmallStruct && !isElement && level < UNFOLDED.levels);
      const isAsked = level < levels! && followed <= (depth ?? 1) && (!place.isPointer || !place.#mark());
      if (!(levels === undefined ? byDefault : isAsked)) continue;
      const children = place.children();
      Object.assign(node, { children });
      rowsLeft -= children.length;
      for (const child of children.filter(({ opens, isGroup }) => opens && !isGroup))
        queue.push({ node: child, place: parts.place(Number(child.step)), level: level + 1, pointers: followed });
    }
    return root;
  }
}
