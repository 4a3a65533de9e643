// Says which heap block an address is in, cheaply enough for `whatIs`, trees and the diagnosis to ask.
import { writtenName } from "../../../ctypes/spelling.js";
import type { CType } from "../../../ctypes/types.js";
import type { Domain } from "../../../domain/domain.js";
import { attempt } from "../../../support/errors.js";
import { cached } from "../../../support/lazy.js";
import { keys } from "../../journal/keys.js";
import * as is from "../../journal/schema.js";
import { Process } from "../../process.js";
import { PLACE } from "./block-list.js";
import { arenaBytes, type MallocHeap, type MallocSurvey, readMalloc, surveyMalloc } from "./malloc-heap.js";

const MiB = 2 ** 20;
/** The largest heap whose chunks are walked unasked: for a mark in a view, for an answer about one address, and through a stub. */
const MOST_WALKED = { mark: 32 * MiB, answer: 512 * MiB, live: 2 * MiB };
/** The most blocks that are typed unasked. */
const MOST_TYPED = 20_000;

/** The block that an address is in. */
export interface BlockNote {
  readonly address: bigint;
  readonly size: bigint;
  readonly isFree: boolean;
}

/** Why a note is wanted, which decides how long it may take. */
type Purpose = "mark" | "answer";

type TypeOfBlock = (block: number) => CType | null;

/** What is known of a process's heap, until it runs or is written to. */
interface KnownHeap {
  readonly state: string;
  readonly survey: MallocSurvey | null;
  malloc: MallocHeap | null;
  typeOf?: TypeOfBlock | null;
}

const blockNote = is.nullable(is.shape<BlockNote>({ address: is.address, size: is.address, isFree: is.flag }));
const known = new WeakMap<Process, KnownHeap>();
let typer: ((process: Process, malloc: MallocHeap) => TypeOfBlock) | null = null;

function stateOf({ target }: Process): string {
  return `${target.moment} ${target.memory.writeCount}`;
}

/** Lets the analysis, which lies in a lower row, say how blocks get their types. */
export function setBlockTyper(given: typeof typer): void {
  typer = given;
}

/** Keeps the result of a full analysis, so that notes need no walk of their own and have types at any size. */
export function rememberHeap(process: Process, malloc: MallocHeap, typeOf: TypeOfBlock): void {
  known.set(process, { state: stateOf(process), survey: malloc.survey, malloc, typeOf });
}

function heapIfCheap(process: Process, purpose: Purpose): KnownHeap {
  const { target } = process;
  if (known.get(process)?.state !== stateOf(process)) known.delete(process);
  const heap = cached(known, process, (): KnownHeap => {
    const survey = target.withoutRegisters
      ? null
      : attempt(
          () => surveyMalloc(target),
          () => null,
        );
    return { state: stateOf(process), survey, malloc: null };
  });
  const { survey } = heap;
  if (
    survey &&
    !heap.malloc &&
    arenaBytes(survey.stretches) <= MOST_WALKED[target.moment === undefined ? purpose : "live"]
  )
    heap.malloc = readMalloc(survey);
  return heap;
}

/** The chunks and free lists of a process; null if it has no glibc heap, or if reading it would take too long. */
export function mallocIfCheap(process: Process): MallocHeap | null {
  return heapIfCheap(process, "answer").malloc;
}

function findBlock(process: Process, address: bigint, purpose: Purpose): BlockNote | null {
  const mapping = process.mappingAt(address);
  if (!mapping || !(mapping.path === null || mapping.path.startsWith("[heap")) || process.moduleAt(address))
    return null;
  const { malloc } = heapIfCheap(process, purpose);
  const index = malloc ? malloc.blocks.indexOf(Number(address)) : -1;
  if (!malloc || index < 0 || malloc.blocks.places[index] === PLACE.damaged) return null;
  const { addresses, sizes } = malloc.blocks;
  return { address: BigInt(addresses[index]), size: BigInt(sizes[index]), isFree: malloc.blocks.isFree(index) };
}

/** The block that holds `address`; null if there is none, or if finding out would take too long. */
export function blockNoteAt(domain: Domain, address: bigint, purpose: Purpose = "mark"): BlockNote | null {
  if (!(domain instanceof Process)) return null;
  return attempt(
    () => domain.journal.answer(keys.heapBlockAt(address), blockNote, () => findBlock(domain, address, purpose)),
    () => null,
  );
}

/** Typing reads all over a process, so it is left out while that is being recorded. */
function typeIfCheap(process: Process, { address }: BlockNote): CType | null {
  if (process.journal.backend) return null;
  const heap = heapIfCheap(process, "answer");
  const { malloc } = heap;
  if (!malloc) return null;
  const isCheap = malloc.blocks.count <= MOST_TYPED && process.target.moment === undefined;
  heap.typeOf ??= attempt(
    () => (isCheap ? typer?.(process, malloc) : null),
    () => null,
  );
  return heap.typeOf?.(malloc.blocks.indexOf(Number(address))) ?? null;
}

/** Where `address` is in the heap, as in "offset 8 in a struct order"; null if that is not known. */
export function placeInHeap(process: Process, address: bigint): string | null {
  const note = blockNoteAt(process, address, "answer");
  if (!note) return null;
  const type = note.isFree ? null : typeIfCheap(process, note);
  const what = type ? writtenName(type) : `${note.isFree ? "freed block" : "block"} of ${note.size} bytes`;
  return `offset ${address - note.address} in a ${what}`;
}
