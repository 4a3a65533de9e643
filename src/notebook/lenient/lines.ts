// Decides whether a line of a view still says what a saved line said. A line is a row of cells, two or more spaces apart.

const CELL = /(?:"(?:[^"\\]|\\.)*"|\S| (?=\S))+/g;
const ADDRESS = /\b0x[0-9a-f]+\b/;
/** A remark starts with a word or a symbol. A number, string, constant or operator would be more of the value. */
const REMARK = /^[<([]?(?:[a-z]|[^\x20-\x7e]|\.\.\.)/;
const MODULE_AND_OFFSET = /[^\s(]+ ?\+ ?0x[0-9a-f]+/;

/** The cells of a line. Spaces inside a quoted string do not part it. */
export function cellsOf(line: string): string[] {
  return (line.match(CELL) ?? []).map((cell) => cell.trim());
}

/** Whether `text` is a place such as `libc.so.6+0x2a1c0`, which stands for a function with no name. */
export function isModuleAndOffset(text: string): boolean {
  return MODULE_AND_OFFSET.exec(text)?.[0] === text;
}

/** Whether `now` is `saved`, but for a remark on an address, a further sentence, or a place where `??` was. */
export function cellSays(saved: string, now: string): boolean {
  if (saved === now) return true;
  const unnamed = saved.indexOf("??");
  if (unnamed >= 0 && now.startsWith(saved.slice(0, unnamed))) {
    const rest = now.slice(unnamed);
    const place = MODULE_AND_OFFSET.exec(rest);
    if (place?.index === 0) return cellSays(saved.slice(unnamed + "??".length), rest.slice(place[0].length));
  }
  if (!now.startsWith(saved)) return false;
  const added = now.slice(saved.length);
  if (/^[A-Z].* .*\.$/.test(saved)) return /^ [A-Z]/.test(added);
  const separator = /^[,;:]? +/.exec(added);
  return ADDRESS.test(saved) && separator !== null && REMARK.test(added.slice(separator[0].length));
}

/** How many cells `now` has gained, not counting remarks on an address at its end. Null if a saved cell is not there. */
export function cellsGained(saved: readonly string[], now: readonly string[]): number | null {
  let next = 0;
  for (const cell of saved) {
    while (next < now.length && !cellSays(cell, now[next])) next++;
    if (next++ === now.length) return null;
  }
  const hasAddress = ADDRESS.test(saved.at(-1) ?? "");
  const remarks = now.slice(next).filter((cell) => hasAddress && REMARK.test(cell));
  return now.length - saved.length - remarks.length;
}

/** Whether these cells could be the titles of columns. */
export function isHeading(cells: readonly string[]): boolean {
  return cells.length > 1 && cells.every((cell) => /^[#a-z_][\w ]*$/i.test(cell));
}

/**
 * Whether `now` has each of the lines `saved`, in order. Under a heading, a row may gain only as many cells as the
 * heading did, since any more have filled a cell that was empty. `anyWidth` is for views whose data shows that.
 */
export function linesSay(saved: readonly string[], now: readonly string[], anyWidth = false): boolean {
  const rows = now.map(cellsOf);
  let next = 0;
  let newColumns = Infinity;
  for (const cells of saved.map(cellsOf)) {
    if (cells.length === 0) {
      newColumns = Infinity;
      continue;
    }
    let gained: number | null = null;
    while (gained === null || gained > newColumns) {
      if (next === rows.length) return false;
      gained = cellsGained(cells, rows[next++]);
    }
    if (!anyWidth && newColumns === Infinity && isHeading(cells)) newColumns = gained;
  }
  return true;
}
