import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { CodeLine, CodeView, Path } from "../../explorer/messages.js";
import { useExploring } from "../ui/context.js";
import { eachRow, movedBy, ROW_HEIGHT, type ScrollControl, Scroller } from "../ui/scroller.js";
import { Address, Line, Notes, uniqueId } from "../ui/text.js";
import { type Arrow, arrange } from "./jumps.js";

/** How many lines of source or of machine code are in view. */
export const LINES_IN_VIEW = 13;
const LANE_WIDTH = 7;
const HEAD = 12;

interface Listing {
  /** An instruction that starts a line of source comes twice, first as that line. */
  readonly rows: readonly { line: CodeLine; isSource: boolean }[];
  readonly rowOf: ReadonlyMap<string, number>;
  readonly arrows: readonly Arrow[];
}

function layOut(lines: readonly CodeLine[]): Listing {
  const rows = lines.flatMap((line) => [...(line.source ? [{ line, isSource: true }] : []), { line, isSource: false }]);
  const rowOf = new Map(rows.map(({ line }, index) => [line.address, index]));
  const jumps = lines.flatMap(({ address, target }) =>
    target && rowOf.has(target) ? { from: rowOf.get(address)!, to: rowOf.get(target)! } : [],
  );
  return { rows, rowOf, arrows: arrange(jumps) };
}

function Arrows(props: { arrows: readonly Arrow[]; start: number; end: number; width: number; active: number }): VNode {
  const { start, end, width, active } = props;
  const level = (row: number): number => (Math.max(start - 1, Math.min(end, row)) - start + 0.5) * ROW_HEIGHT + 0.5;
  const isActive = ({ from, to }: Arrow): boolean => from === active || to === active;
  const shown = props.arrows
    .filter(({ from, to }) => Math.min(from, to) < end && Math.max(from, to) >= start)
    .sort((a, b) => Number(isActive(a)) - Number(isActive(b)));
  return (
    <svg class="sc-arrows" aria-hidden width={width} height={(end - start) * ROW_HEIGHT}>
      {shown.map((arrow) => (
        <path
          class={isActive(arrow) ? "sc-active" : arrow.to < arrow.from ? "sc-backward" : undefined}
          d={`M${width - 2} ${level(arrow.from)}H${width - HEAD - arrow.lane * LANE_WIDTH + 0.5}V${level(arrow.to)}H${width - 2}m-4 -3l4 3l-4 3`}
        />
      ))}
    </svg>
  );
}

/** Machine code under its lines of source, with an arrow for each jump. */
export function Code({ view, path }: { view: CodeView; path: Path }): VNode {
  const { choose, addAsCell, explain } = useExploring();
  const [id] = useState(uniqueId);
  const control = useRef<ScrollControl>(null);
  const { rows, rowOf, arrows } = useMemo(() => layOut(view.lines), []);
  const marked = rows.findIndex(({ line, isSource }) => line.isCurrent && !isSource);
  const [current, setCurrent] = useState(-1);
  const [pointed, setPointed] = useState(-1);
  useLayoutEffect(() => control.current!.reveal(Math.max(0, marked), "centre"), []);
  const margin = HEAD + LANE_WIDTH * (1 + arrows.reduce((most, { lane }) => Math.max(most, lane), -1));
  const widest = (widthOf: (line: CodeLine) => number, most: number): number =>
    Math.min(
      most,
      view.lines.reduce((width, line) => Math.max(width, widthOf(line)), 0),
    );
  const [bytesWidth, mnemonicWidth] = useMemo(
    () => [widest(({ bytes }) => bytes.length, 14), widest(({ mnemonic }) => mnemonic.length, 9)],
    [],
  );

  function moveTo(index: number, where?: "centre"): void {
    setCurrent(index);
    choose({ path: [...path, rows[index].line.step] });
    control.current!.reveal(index, where);
  }

  function follow({ address, target }: CodeLine): void {
    if (target && rowOf.has(target)) moveTo(rowOf.get(target)!, "centre");
    else explain(document.getElementById(`${id}-${current}`) ?? document.getElementById(id)!, path, target ?? address);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const moved = movedBy(event, current < 0 ? marked : current, rows.length, LINES_IN_VIEW - 1);
    if (moved !== null) moveTo(moved);
    else if (current < 0) return;
    else if (event.key === "Enter" && !event.shiftKey) follow(rows[current].line);
    else if (event.key === "+") addAsCell({ path: [...path, rows[current].line.step] });
    else return;
    event.preventDefault();
  }

  function drawTarget(line: CodeLine): VNode | null {
    const { target, symbol, operands } = line;
    if (!target) return null;
    const label = [!operands.endsWith(target) && target, symbol && `<${symbol}>`].filter(Boolean).join(" ") || "→";
    if (!rowOf.has(target))
      return (
        <Address path={path} address={target}>
          {label}
        </Address>
      );
    return (
      <button type="button" class="sc-address" tabIndex={-1} onClick={() => follow(line)}>
        {label}
      </button>
    );
  }

  function drawRow(index: number): VNode {
    const { line, isSource } = rows[index];
    return (
      <div
        key={index}
        id={`${id}-${index}`}
        role="row"
        tabIndex={-1}
        class={`sc-row${index === marked ? " sc-current" : ""}`}
        style={`padding-left:${margin}px`}
        aria-rowindex={index + 1}
        aria-selected={index === current}
        aria-current={index === marked ? "location" : undefined}
        onFocus={() => moveTo(index)}
        onMouseEnter={() => setPointed(index)}
      >
        {isSource ? (
          <span role="gridcell" class="sc-source-line">
            <span class="sc-string-ink">{line.source!.place}</span>{" "}
            <span class="sc-strong-ink">{line.source!.text}</span>
          </span>
        ) : (
          <span role="gridcell">
            <Address path={path} address={line.address} />
            {"  "}
            <span class="sc-ghost-ink" title={line.bytes}>
              {line.bytes.length > bytesWidth
                ? `${line.bytes.slice(0, bytesWidth - 1)}…`
                : line.bytes.padEnd(bytesWidth)}
            </span>
            {"  "}
            <span class="sc-type-ink">{line.mnemonic.padEnd(mnemonicWidth)}</span> {line.operands} {drawTarget(line)}
          </span>
        )}
      </div>
    );
  }

  return (
    <div id={id} class="sc-machine-code">
      <div class="sc-bar sc-code">
        <span class="sc-title">
          <Line text={view.title} />
        </span>
      </div>
      <Scroller
        class="sc-lines"
        role="grid"
        aria-label="Machine code"
        aria-rowcount={rows.length}
        aria-activedescendant={current < 0 ? undefined : `${id}-${current}`}
        count={rows.length}
        rows={path.at(-1) === "code" ? LINES_IN_VIEW : 22}
        control={control}
        onKeyDown={onKeyDown}
        onMouseLeave={() => setPointed(-1)}
      >
        {(start, end) => [
          <Arrows arrows={arrows} start={start} end={end} width={margin} active={pointed < 0 ? current : pointed} />,
          eachRow(start, end, drawRow),
        ]}
      </Scroller>
      <Notes notes={view.notes} />
    </div>
  );
}
