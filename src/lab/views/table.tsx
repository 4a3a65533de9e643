import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Path, Query, Row, TableView } from "../../explorer/messages.js";
import { type Exploring, useExploring } from "../ui/context.js";
import { usePages, useSettled } from "../ui/hooks.js";
import { eachRow, movedBy, type ScrollControl, Scroller } from "../ui/scroller.js";
import { clickAddressIn, counted, Line, Notes, plain, uniqueId } from "../ui/text.js";

const ROWS_IN_VIEW = 18;
const TYPING_SETTLES_MS = 60;
const WIDEST_COLUMN = 100;
/** Columns of text give way down to these widths when there is no room. The first long one is usually a name. */
const NARROWEST = { first: 54, later: 26 };
/** The padding of a cell, in characters. */
const PADDING = 2.2;

async function download(ask: Exploring["ask"], path: Path, query: Query, name: string): Promise<void> {
  const pieces: string[] = [];
  for (let start: number | null = 0; start !== null;) {
    const piece: { text: string; next: number | null } = await ask(path, "csv", { ...query, start });
    pieces.push(piece.text);
    start = piece.next;
  }
  const href = URL.createObjectURL(new Blob(pieces, { type: "text/csv" }));
  Object.assign(document.createElement("a"), { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function columnTrack(widths: readonly number[], column: number, isNumeric: boolean): string {
  const width = widths[column];
  const isFirst = widths.findIndex((other) => other > NARROWEST.later) === column;
  const widest = Math.min(width, WIDEST_COLUMN) + PADDING;
  const narrowest = isNumeric ? widest : Math.min(widest, isFirst ? NARROWEST.first : NARROWEST.later);
  return `minmax(${narrowest}ch,${widest}ch)`;
}

/** A table that scrolls through every row, with search, sorting and download. */
export function Table({ view, path }: { view: TableView; path: Path }): VNode {
  const { ask, choose, addAsCell, openBelow, complain } = useExploring();
  const { columns, pageSize, nouns } = view;
  const [id] = useState(uniqueId);
  const [typed, setTyped] = useState("");
  const [sort, setSort] = useState<Query["sort"]>();
  const [current, setCurrent] = useState(-1);
  const control = useRef<ScrollControl>(null);
  const wanted: Query = { search: useSettled(typed.trim(), TYPING_SETTLES_MS), sort };

  const fetched = usePages((key) => ask(path, "rows", JSON.parse(key)), complain);
  const pageOf = (query: Query, start: number): typeof view | ReturnType<typeof fetched> =>
    start === 0 && !query.search && !query.sort ? view : fetched(JSON.stringify({ ...query, start }));

  // The rows of the last query stay until the first of the next have come.
  const shown = useRef({ query: wanted, total: view.total });
  const isBehind = (): boolean => JSON.stringify(shown.current.query) !== JSON.stringify(wanted);
  const firstPage = isBehind() ? pageOf(wanted, 0) : undefined;
  if (firstPage) shown.current = { query: wanted, total: firstPage.total };
  const { query, total } = shown.current;
  const rowAt = (index: number): Row | undefined => pageOf(query, index - (index % pageSize))?.rows[index % pageSize];
  const pathOf = ({ index }: Row): Path => [...path, String(index)];

  useLayoutEffect(() => {
    setCurrent(-1);
    control.current!.reveal(0);
  }, [query]);
  const chosen = current >= 0 && current < total ? rowAt(current) : undefined;
  const isFirstDrawing = useRef(true);
  useEffect(() => {
    if (!isFirstDrawing.current) choose(chosen ? { path: pathOf(chosen) } : { path, query });
    isFirstDrawing.current = false;
  }, [chosen?.index, query]);

  // Columns grow to fit the rows that have been seen, and never shrink back.
  const widths = useRef(columns.map(({ title, width }) => Math.max(title.length + 1.5, width))).current;

  function open(row: Row): void {
    openBelow([...pathOf(row), "open"], `Row ${row.index}: ${plain(row.cells[0])}`);
  }

  function moveTo(index: number): void {
    setCurrent(index);
    control.current!.reveal(index);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if ((event.target as Element).closest("[role=columnheader]")) return;
    const moved = movedBy(event, current, total, ROWS_IN_VIEW - 1);
    if (moved !== null) moveTo(moved);
    else if (event.key === "Escape" && current >= 0) setCurrent(-1);
    else if (event.key === "+") addAsCell(chosen ? { path: pathOf(chosen) } : { path, query });
    else if (event.key !== "Enter" || event.shiftKey || !chosen) return;
    else if (chosen.opens) open(chosen);
    else clickAddressIn(`${id}-${current}`);
    event.preventDefault();
  }

  function sortBy(column: number): void {
    if (sort?.column !== column) setSort({ column, descending: false });
    else setSort(sort.descending ? undefined : { column, descending: true });
  }

  const cellClass = (column: number): string => `sc-cell${columns[column].isNumeric ? " sc-number" : ""}`;

  function drawRow(index: number): VNode {
    const row = rowAt(index);
    return (
      <div
        key={index}
        id={`${id}-${index}`}
        role="row"
        tabIndex={-1}
        class={`sc-row${row?.opens ? " sc-opens" : ""}`}
        aria-rowindex={index + 2}
        aria-selected={index === current}
        aria-busy={!row || undefined}
        onFocus={() => setCurrent(index)}
        onMouseDown={() => setCurrent(index)}
        onClick={({ target }) => row?.opens && !(target as Element).closest(".sc-address") && open(row)}
      >
        {row?.cells.map((cell, column) => (
          <div role="gridcell" class={cellClass(column)} title={plain(cell).length > 16 ? plain(cell) : undefined}>
            <Line text={cell} path={pathOf(row)} />
          </div>
        ))}
      </div>
    );
  }

  function drawRows(start: number, end: number): VNode {
    for (const row of eachRow(start, end, rowAt)) {
      row?.cells.forEach((cell, column) => (widths[column] = Math.max(widths[column], plain(cell).length)));
    }
    const tracks = widths.map((_, column) => columnTrack(widths, column, columns[column].isNumeric)).join(" ");
    // The heading is outside what a scroll draws again, so the widths are set on what holds both.
    queueMicrotask(() => document.getElementById(id)?.style.setProperty("--sc-columns", tracks));
    return <>{eachRow(start, end, drawRow)}</>;
  }

  const header = (
    <div role="row" aria-rowindex={1} class="sc-row sc-heading">
      {columns.map(({ title }, column) => (
        <div
          role="columnheader"
          class={cellClass(column)}
          aria-sort={sort?.column !== column ? undefined : sort.descending ? "descending" : "ascending"}
          onClick={() => sortBy(column)}
        >
          <button type="button">{title}</button>
        </div>
      ))}
    </div>
  );
  const all = counted(view.total, ...nouns);
  return (
    <div id={id} class="sc-table">
      <div class="sc-bar">
        <input
          type="search"
          role="searchbox"
          aria-label={`Search ${nouns[1]}`}
          placeholder={`Search ${nouns[1]}`}
          maxLength={1000}
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
          onKeyDown={(event) => {
            if (event.key !== "ArrowDown" || total === 0) return;
            event.preventDefault();
            document.getElementById(id)!.querySelector<HTMLElement>("[role=grid]")!.focus();
            moveTo(0);
          }}
        />
        <span class="sc-title sc-faint-ink" aria-live="polite">
          {query.search ? `${total.toLocaleString("en")} of ${all}` : all}
        </span>
        {chosen && <button onClick={() => addAsCell({ path, query })}>Add table as cell</button>}
        <button onClick={() => download(ask, path, query, nouns[1]).catch(complain)}>Download CSV</button>
      </div>
      <Scroller
        role="grid"
        aria-label={nouns[1]}
        aria-rowcount={total + 1}
        aria-busy={isBehind()}
        aria-activedescendant={chosen ? `${id}-${current}` : undefined}
        count={total}
        rows={ROWS_IN_VIEW}
        control={control}
        header={header}
        onKeyDown={onKeyDown}
      >
        {drawRows}
      </Scroller>
      <Notes notes={total === 0 ? [`No ${nouns[0]} holds that text.`] : view.notes} />
    </div>
  );
}
