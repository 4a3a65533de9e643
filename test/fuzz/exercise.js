// Uses what was parsed as a person would. Parsing is lazy, so merely opening a file proves little.
import * as seicento from "../../dist/index.js";

const { toBundle } = seicento;

/** Up to `count` of the items, from anywhere among the first few thousand. */
export function some({ random, step }, list, count) {
  const items = [];
  step(() => {
    for (const item of list()) if (items.push(item) >= 3000) break;
  });
  return items.length <= count ? items : Array.from({ length: count }, () => random.pick(items));
}

/** Reads every row of each table, and shows one of them. */
export function useTables({ random, step }, owner, names) {
  for (const name of names) step(() => owner[name].toArray());
  step(() => toBundle(owner[random.pick(names)]));
  step(() => owner[random.pick(names)].toCSV());
}

export function useType({ random, step }, type) {
  step(() => [String(type), type.resolved.kind, type.size]);
  step(() => toBundle(type));
  if (random.chance(0.2)) step(() => toBundle(seicento.layout(type)));
  if (random.chance(0.2)) step(() => seicento.typeGraph(type).dot);
}

export function useValue(trial, find) {
  const { random, step } = trial;
  const value = step(find);
  if (!value) return;
  step(() => String(value));
  step(() => toBundle(value));
  step(() => value.toJS());
  const uses = [
    () => value.read(),
    () => value.string(),
    () => value.bytes(),
    () => String(value.deref()),
    () => String(value.index(1)),
    () => toBundle(seicento.hexdump(value)),
    () => toBundle(seicento.walkList(value)),
    () => toBundle(seicento.diff(value, value)),
    () => some(trial, () => value.type.resolved.fields ?? [], 4).map(({ name }) => name && value.view[name]),
  ];
  for (let count = 0; count < 2; count++) step(random.pick(uses));
}

export function useDomain(trial, domain, count = 3) {
  const { random, step } = trial;
  const { namespace } = domain;
  for (const type of some(trial, () => namespace.types(), count)) useType(trial, type);
  for (const symbol of some(trial, () => domain.symbols, count)) {
    useValue(trial, () => domain.variable(symbol.name));
    step(() => [String(symbol.type), symbol.size, symbol.file]);
    const address = step(() => symbol.address) ?? 0n;
    step(() => domain.symbolAt(address)?.type.name);
    const place = step(() => domain.sourceAt(address));
    if (place) step(() => domain.addressesOf(place.file, place.line));
  }
  step(() => [namespace.findType("struct absent"), namespace.findSymbol("absent"), namespace.warnings]);
  step(() => toBundle(domain));
  if (random.chance(0.15)) step(() => seicento.toNames(namespace));
  if (random.chance(0.1)) step(() => toBundle(seicento.diff(namespace, namespace)));
}

export function useStacks(trial, process) {
  const { random, step } = trial;
  for (const thread of some(trial, () => process.threads, 2)) {
    step(() => [thread.name, thread.registers]);
    step(() => toBundle(thread.backtrace()));
    for (const frame of some(trial, () => thread.backtrace(), 2)) {
      step(() => [String(frame), frame.registers]);
      if (random.chance(0.3)) step(() => toBundle(frame));
      for (const local of some(trial, () => frame.locals(), 1)) useValue(trial, () => local.value);
      step(() => seicento.whatIs(process, frame.pc).description);
    }
  }
}

export function useProcess(trial, process) {
  const { random, step } = trial;
  useTables(trial, process, ["threads", "modules", "mappings", "auxv"]);
  step(() => [process.warnings, process.commandLine, process.signal]);
  step(() => toBundle(process));
  useStacks(trial, process);
  for (const { start } of some(trial, () => process.memory.ranges(), 3)) step(() => process.memory.read(start, 5000));
  const uses = [
    () => seicento.memoryMap(process),
    () => seicento.environmentOf(process),
    () => seicento.groupThreads(process),
    () => seicento.errnoOf(process),
    () => seicento.dlinfo(process),
    () => seicento.dlsym(process, "main"),
    () => seicento.programEnds(process),
  ];
  for (let count = 0; count < 2; count++) step(() => toBundle(random.pick(uses)()));
}
