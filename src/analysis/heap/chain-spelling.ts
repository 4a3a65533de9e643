// Writes a chain of pointers as a C expression that gives a pointer into its last block.
import { VOID } from "../../ctypes/base-types.js";
import { isReference } from "../../ctypes/classify.js";
import { writtenName } from "../../ctypes/spelling.js";
import { ArrayType, type CType, isStruct, PointerType } from "../../ctypes/types.js";
import { Collection } from "../../domain/printers/collection.js";
import { wholeIfKnown } from "../../domain/printers/dynamic.js";
import { keyOf } from "../../domain/printers/keys.js";
import {
  current,
  isCollection,
  isHolder,
  type MapReading,
  type SequenceReading,
} from "../../domain/printers/printer.js";
import { readingOf } from "../../domain/printers/registry.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { hex } from "../../support/numbers.js";
import { quote, visible } from "../../support/text.js";
import type { Analysis } from "./analysis.js";
import { type Chain, ELSEWHERE } from "./chains.js";
import { flipVariable } from "./typing.js";

/** An object, and how to write it. With `pointer`, it is what that expression points to. */
interface Spelt {
  readonly value: Value;
  readonly text: string;
  readonly pointer?: string;
}

/** An expression that leads into a block. */
interface Lead {
  readonly text: string;
  /** The same as a plain pointer, which can be cast. */
  readonly pointer: string;
  readonly address: number;
  /** What it points to by its own type, if that is known. */
  readonly target: Value | null;
  /** Set if the block is a container's own. */
  readonly isStorage?: boolean;
}

function pointedTo(value: Value, pointer: string): Spelt {
  return { value, text: `(*${pointer})`, pointer };
}

function cast(type: CType, pointer: string): string {
  return `((${writtenName(new PointerType(type, 0))})${pointer})`;
}

function byAddress(value: Value): Spelt {
  return pointedTo(value, cast(value.type, hex(value.address ?? 0)));
}

/** Looks through an object and its containers for a way into one block. */
class LeadSearch {
  /** `slot` is the address of a pointer to the block, if one is known. */
  constructor(
    private readonly analysis: Analysis,
    private readonly block: number,
    private readonly slot: number | null,
  ) {}

  in(object: Spelt, depth = 0): Lead | null {
    return attempt(
      () =>
        depth < LIMITS.nesting && this.analysis.typing.shapes.of(object.value.type).hasPointers
          ? this.#search(object, depth + 1)
          : null,
      () => null,
    );
  }

  #isInBlock(address: bigint | number | null): boolean {
    return address !== null && this.analysis.blocks.indexOf(Number(address)) === this.block;
  }

  #search(object: Spelt, depth: number): Lead | null {
    const { value, text } = object;
    const reading = readingOf(value);
    if (isCollection(reading))
      return this.#inItems(object, reading, depth) ?? this.#inStorage(object, reading.blocks?.());
    if (isHolder(reading)) {
      const held = current(reading.held);
      if (held && reading.kind === "wrapper") return this.in(pointedTo(held, text), depth);
      return held && this.#isInBlock(held.address)
        ? { text, pointer: `&*${text}`, address: Number(held.address), target: held }
        : this.#inStorage(object, reading.blocks?.());
    }
    if (reading) return this.#inStorage(object, reading.blocks?.());
    const type = value.type.resolved;
    if (type.kind === "pointer") {
      if (!this.#isInBlock(value.scalar())) return null;
      const pointer = isReference(type) ? `(&${text})` : text;
      return { text: pointer, pointer, address: Number(value.scalar()), target: value.deref() };
    }
    for (const part of this.#partsOf(object)) {
      const lead = this.in(part, depth);
      if (lead) return lead;
    }
    return null;
  }

  *#partsOf({ value, text, pointer }: Spelt): Iterable<Spelt> {
    const type = value.type.resolved;
    if (type.kind === "array") {
      const offset = this.slot === null || value.address === null ? -1 : this.slot - Number(value.address);
      const first =
        offset >= 0 && (offset < type.size || (type.length ?? 0) <= 1) ? Math.floor(offset / type.target.size) : null;
      for (let index = first ?? 0; index < (first === null ? (type.length ?? 0) : first + 1); index++)
        yield { value: value.index(index), text: `${text}[${index}]` };
    } else if (isStruct(type)) {
      for (const field of value.liveFields()) {
        const member = value.member(field);
        if (field.name === null) yield { value: member, text, pointer };
        else yield { value: member, text: pointer ? `${pointer}->${field.name}` : `${text}.${field.name}` };
      }
    }
  }

  #inItems({ text }: Spelt, reading: SequenceReading | MapReading, depth: number): Lead | null {
    let index = 0;
    for (const [key, value] of new Collection(reading).items()) {
      const plain = key && !reading.isMulti ? keyOf(key) : reading.kind === "sequence" ? index++ : null;
      const element =
        plain === null
          ? byAddress(value)
          : { value, text: `${text}[${typeof plain === "string" ? quote(plain) : plain}]` };
      if (this.#isInBlock(value.address)) {
        const pointer = element.pointer ?? `&${element.text}`;
        return { text: pointer, pointer, address: Number(value.address), target: value, isStorage: true };
      }
      const lead = this.in(element, depth) ?? (key && this.in(byAddress(key), depth));
      if (lead) return lead;
    }
    return null;
  }

  /** A string's characters, or a container's own table, have no name but that of the container. */
  #inStorage({ text }: Spelt, blocks: Iterable<Value> = []): Lead | null {
    for (const { address } of blocks)
      if (this.#isInBlock(address))
        return { text, pointer: hex(address!), address: Number(address), target: null, isStorage: true };
    return null;
  }
}

/** Where the first pointer into `block` is among some edges, or null. */
function slotTo({ references }: Analysis, block: number, from: number, to: number): number | null {
  for (let edge = from; edge < to; edge++)
    if (references.targets[edge] === block) return references.addressOf(references.sourceOf(edge), edge);
  return null;
}

/** The block that `lead` goes into, as an object. One with no type is taken as an array of `void *`. */
function enter({ process, blocks, typing }: Analysis, block: number, lead: Lead): Spelt {
  const start = blocks.addresses[block];
  if (lead.target && typing.ownerOf(block) !== null) {
    const whole = wholeIfKnown(lead.target);
    return whole === lead.target ? pointedTo(whole, lead.text) : byAddress(whole);
  }
  const { shape, isArray } = typing.types.evidence[typing.types.chosen[block]];
  const element = shape?.type ?? new PointerType(VOID, process.abi.pointerSize);
  const isAsWritten =
    lead.address === start &&
    lead.target?.type.knownSize &&
    typing.shapes.of(lead.target.type) === typing.shapes.of(element);
  const moved = lead.address === start ? lead.pointer : `((char *)${lead.pointer} - ${lead.address - start})`;
  const pointer = isAsWritten ? lead.text : cast(element, moved);
  if (shape && !isArray) return pointedTo(process.at(start, element), pointer);
  return {
    value: process.at(start, new ArrayType(element, Math.floor(blocks.sizes[block] / element.size))),
    text: pointer,
  };
}

/** A pointer that no type accounts for is written by its address, or as a word of the object that it is in. */
function rawLead({ malloc }: Analysis, slot: number, object: Spelt | null): Lead {
  const { words } = malloc.survey;
  const offset = slot - Number(object?.value.address ?? Infinity);
  const base = object?.pointer ?? `&${object?.text}`;
  const isInside = offset >= 0 && offset < Math.max(object!.value.type.knownSize ?? 0, 1);
  const text = isInside ? `((void **)${base})[${offset / words.size}]` : `(*(void **)${hex(slot)})`;
  return { text, pointer: text, address: words.at(slot), target: null };
}

function comment(text: string): string {
  return `/* ${visible(text).replaceAll("*/", "* /")} */ `;
}

/** The variable that a chain starts from, and a comment that says where its name means that. */
function startOf({ process, variables }: Analysis, start: number): { object: Spelt; remark: string } {
  const { name, scope, value } = variables[flipVariable(start)];
  if (scope) return { object: { value, text: name }, remark: comment(`in ${scope}`) };
  const isMeant = attempt(
    () => process.namespace.findSymbol(name)?.address === value.address && /^[\w:]+$/.test(name),
    () => false,
  );
  return isMeant ? { object: { value, text: name }, remark: "" } : { object: byAddress(value), remark: comment(name) };
}

/** `chain` as an expression, after a comment if it starts from anything but a global. */
export function spellChain(analysis: Analysis, { start, blocks }: Chain): string {
  const { references, variables, roots } = analysis;
  const begun = start === ELSEWHERE ? { object: null, remark: comment("in no variable") } : startOf(analysis, start);
  let { remark } = begun;
  let object: Spelt | null = begun.object;
  let edges =
    start === ELSEWHERE
      ? { from: references.firstRootEdge, to: references.count }
      : variables[flipVariable(start)].edges;
  let text = "";
  for (const block of blocks) {
    const slot = slotTo(analysis, block, edges.from, edges.to);
    let lead: Lead | null = object && new LeadSearch(analysis, block, slot).in(object);
    lead ??= slot === null ? null : rawLead(analysis, slot, object);
    if (!lead) {
      const register = roots.registers.find(({ value }) => analysis.blocks.indexOf(value) === block);
      const address = register?.value ?? analysis.blocks.addresses[block];
      const pointer = register ? `$${register.name}` : `((void *)${hex(address)})`;
      if (register) remark = comment(`in thread ${register.thread.id}`);
      lead = { text: pointer, pointer, address, target: null };
    }
    text = lead.text;
    // What is in a container's storage is reached from the container, where it has a name.
    if (!lead.isStorage) object = enter(analysis, block, lead);
    edges = { from: references.firstEdge[block], to: references.firstEdge[block + 1] };
  }
  return remark + text;
}
