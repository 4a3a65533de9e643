// Reads the state of glibc's malloc in a process: every block, and what is wrong with them.
import { attempt, SeicentoError } from "../../../support/errors.js";
import { hex } from "../../../support/numbers.js";
import { withProgress } from "../../../support/progress.js";
import { plural, visible } from "../../../support/text.js";
import { AUX } from "../../raw-process.js";
import type { Target } from "../../target.js";
import { findGlibc, type Glibc } from "./allocator.js";
import { type Arena, findArenas } from "./arenas.js";
import { readBins } from "./bins.js";
import { BlockList, type Damage, PLACE } from "./block-list.js";
import { ChunkChain, type Stretch } from "./chunks.js";
import { countedMappings, findMappedChunks, type MappedChunk } from "./mmapped.js";
import { SingleLists } from "./single-lists.js";
import { findStretches, type HeapSurroundings } from "./stretches.js";
import { type Extent, Words } from "./words.js";

const HIGHEST_ADDRESS = 1n << 52n;

/** Where malloc's memory is. Finding it reads very little. */
export interface MallocSurvey extends HeapSurroundings {
  readonly glibc: Glibc;
  /** The C library's own variables. */
  readonly data: readonly Extent[];
  readonly arenas: readonly Arena[];
  readonly stretches: readonly Stretch[];
  readonly reserved: readonly Extent[];
}

/** The blocks of a heap, before anything is known of their types. */
export interface MallocHeap {
  readonly survey: MallocSurvey;
  readonly blocks: BlockList;
  readonly damage: readonly Damage[];
  readonly warnings: readonly string[];
  /** Why some blocks are missing, if any are. */
  readonly gap: string | null;
  /** All of the memory that is malloc's. */
  readonly owned: readonly Extent[];
}

/** What is left of `areas` without `holes`. Both are ascending. */
export function without(areas: readonly Extent[], holes: readonly Extent[]): Extent[] {
  const left: Extent[] = [];
  let next = 0;
  for (const area of areas) {
    let { start } = area;
    while (next < holes.length && holes[next].end <= start) next++;
    for (let index = next; index < holes.length && holes[index].start < area.end; index++) {
      if (holes[index].start > start) left.push({ start, end: holes[index].start });
      start = Math.max(start, holes[index].end);
    }
    if (start < area.end) left.push({ start, end: area.end });
  }
  return left;
}

/** `extents` by their starts. */
export function ascending<E extends Extent>(extents: readonly E[]): E[] {
  return extents.toSorted((a, b) => a.start - b.start);
}

function anonymousMemory(target: Target): Extent[] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end, path, permissions } of target.mappings()) {
    if (end > HIGHEST_ADDRESS || permissions?.[1] === "-" || !(path === null || /^\[(heap|anon)/.test(path))) continue;
    if (joined.at(-1)?.end === Number(start)) joined.at(-1)!.end = Number(end);
    else joined.push({ start: Number(start), end: Number(end) });
  }
  return joined;
}

/** The initialised data of a module, as far as it can be read. */
function dataOf(target: Target, { module }: Glibc): Extent[] {
  return target
    .mappings()
    .filter(({ start, end, permissions }) => permissions?.[1] !== "-" && start < module.end && end > module.start)
    .map(({ start, end }) => ({ start: Number(start), end: Math.min(Number(end), Number(module.end)) }))
    .filter(({ start, end }) => target.memory.isMapped(start, end - start));
}

/** Finds malloc's arenas and their memory. Throws if the process has another allocator, or one that is not understood. */
export function surveyMalloc(target: Target): MallocSurvey {
  const glibc = findGlibc(target.modules());
  const words = new Words(target.memory, target.abi);
  const data = dataOf(target, glibc);
  const found = findArenas(words, data, target.architecture.linux?.mallocAlignment === 16);
  if (!found) {
    const name = visible(glibc.module.name);
    const causes = glibc.interposer
      ? `${visible(glibc.interposer.name)} has a malloc of its own, which cannot be read`
      : `The program has not called malloc, or has another allocator, or the data of ${name} is not in the core`;
    throw new SeicentoError(`There is no arena of glibc's malloc in ${name}. ${causes}`);
  }
  const pageSize = Number(target.auxv().get(AUX.PAGESZ) ?? 4096n);
  const around = { words, layout: found.layout, pageSize, anonymous: anonymousMemory(target) };
  return { ...around, glibc, data, arenas: found.arenas, ...findStretches(around, found.arenas) };
}

/** How many bytes the arenas have cut into chunks. */
export function arenaBytes(stretches: readonly Stretch[]): number {
  return stretches.reduce((sum, { start, end }) => sum + end - start, 0);
}

function warningsOf({ glibc, arenas }: MallocSurvey): string[] {
  const locked = arenas.filter(({ isLocked }) => isLocked).map(({ start }) => hex(start));
  return [
    glibc.interposer &&
      `${visible(glibc.interposer.name)} has a malloc of its own. Only the blocks that it got from glibc are here.`,
    locked.length > 0 &&
      `A thread was inside malloc or free, in the arena at ${locked.join(" and ")}, so a block or two may be half changed.`,
  ].filter((warning) => typeof warning === "string");
}

/** Says so if what was found falls short of what malloc itself counts. */
function shortfall(
  { words, data, arenas: [main], stretches }: MallocSurvey,
  mapped: readonly MappedChunk[],
): string | null {
  const own = stretches.filter(({ arena }) => arena === main);
  if (arenaBytes(own) < main.systemMemory)
    return `Only ${arenaBytes(own)} of the main arena's ${plural(main.systemMemory, "byte")} were found`;
  const counted = own.length > 0 ? countedMappings(words, data, ascending(own)[0].start) : null;
  if (counted === null || counted === mapped.length) return null;
  return `Malloc counts ${plural(counted, "block")} with a mapping of its own, but ${mapped.length} were found; a header may be overwritten`;
}

/** Walks every chunk and free list. */
export function readMalloc(survey: MallocSurvey): MallocHeap {
  const { words, layout, arenas, stretches } = survey;
  const mapped = findMappedChunks(survey, without(survey.anonymous, ascending(survey.reserved)));
  // An arena's own count of its memory may be overwritten.
  const present = survey.anonymous.reduce((sum, { start, end }) => sum + end - start, 0);
  const blocks = new BlockList(Math.max(0, Math.min(arenaBytes(stretches), present)) / layout.smallest + mapped.length);
  const damage: Damage[] = [];
  const starts: number[] = [];
  let gap = shortfall(survey, mapped);
  withProgress("Walking the heap", arenaBytes(stretches), (advance) => {
    for (const part of ascending([...stretches, ...mapped])) {
      starts.push(blocks.count);
      if (!("arena" in part)) blocks.add(part.address, part.size, PLACE.mmapped);
      else
        attempt(
          () => new ChunkChain(words, layout, part).walk(blocks, damage, advance),
          (error) => (gap = `Part of the heap is missing. ${error.message}`),
        );
    }
  });
  blocks.seal(starts);
  const readLists = (): void => {
    for (const arena of arenas) readBins(words, blocks, arena, damage);
    new SingleLists(words, layout, blocks, damage).read(arenas, new Set(starts), survey.glibc.version);
  };
  attempt(readLists, (error) => (gap ??= `Part of the heap is missing. ${error.message}`));
  const warnings = [...(gap ? [`${gap}.`] : []), ...warningsOf(survey)];
  // A list that leads into memory that is missing is not broken.
  const believed = gap ? damage.filter(({ kind }) => kind === "broken header") : damage;
  return {
    survey,
    blocks,
    damage: believed,
    warnings,
    gap,
    owned: ascending([...survey.reserved, ...mapped, arenas[0]]),
  };
}
