// glibc's heap in a core: its arena, the headers of its chunks and its free lists.
import fs from "node:fs";
import { heapOf, openCore, openElf, toBundle, whatIs } from "../../../dist/index.js";
import { some } from "../exercise.js";
import { mutateBytes } from "../mutate.js";
import { sample } from "./fixtures.js";

/** A core's bytes, and where in them its arena and the words around the start of each block are. */
function survey(name) {
  const [executable, path] = [name, `${name}.core`].map((file) => sample(`course/${file}`));
  const [file, core] = [openElf(path), openCore(path, { executable })];
  const loads = file.segments.toArray().filter(({ type }) => type === "LOAD");
  const region = (address, length) => {
    const load = loads.find((each) => each.address <= address && address < each.address + BigInt(each.fileSize));
    return { start: Number(load.offset) + Number(address - load.address), length };
  };
  const heap = heapOf(core);
  const addresses = heap.blocks.toArray().map(({ address }) => address);
  const [arena] = heap.analysis.malloc.survey.arenas;
  const aims = [
    addresses.map((address) => region(address - 8n, 8)),
    addresses.map((address) => region(address - 16n, 32)),
    [region(addresses[0], 640)],
    [region(BigInt(arena.start), 160), region(BigInt(arena.end - 48), 48)],
    [region(BigInt(arena.start), arena.end - arena.start)],
  ];
  file.close();
  core.close();
  return { executable, bytes: fs.readFileSync(path), addresses, aims };
}

const CORES = ["playlist", "rainfall"].map(survey);

export function heap(trial) {
  const { random, step, open, write } = trial;
  const { executable, bytes, addresses, aims } = random.pick(CORES);
  const damaged = mutateBytes(random, bytes, { littleEndian: true, regions: random.pick(aims) });
  const core = open(() => openCore(write("damaged.core", damaged), { executable }));
  if (!core) return;
  step(() => whatIs(core, random.pick(addresses)));
  step(() => {
    const found = heapOf(core);
    for (const table of ["blocks", "byType", "leaks", "retainers", "problems"])
      for (const row of some(trial, () => found[table], 3)) step(() => toBundle(row));
    step(() => found.pathTo(random.pick(addresses)));
    step(() => toBundle(found));
  });
}
