// Draws only the rows that are in view. A browser's elements cannot be as tall as billions of rows, so past a limit the
// scroll bar is scaled: dragging it covers everything, while the wheel and the keys still move row by row.
import type { ComponentChildren, HTMLAttributes, Ref, VNode } from "preact";
import { useImperativeHandle, useLayoutEffect, useRef } from "preact/hooks";
import { useRedraw } from "./hooks.js";

/** The height of every row, in pixels. The style sheet has the same number. */
export const ROW_HEIGHT = 22;
const TALLEST = 4_000_000;
/** This near either end, the scroll bar is never scaled. */
const MARGIN = 20_000;
/** A longer move than this comes from dragging the scroll bar. */
const LONGEST_NUDGE = 3000;
const EXTRA_ROWS = 6;
const SETTLE_MS = 150;

/** Lets a scroller's owner move it. */
export interface ScrollControl {
  reveal(index: number, where?: "nearest" | "start" | "centre"): void;
}

interface ScrollerProps extends Omit<HTMLAttributes<HTMLDivElement>, "children"> {
  readonly count: number;
  /** How many rows are in view at most. */
  readonly rows: number;
  readonly control?: Ref<ScrollControl>;
  readonly header?: ComponentChildren;
  /** Draws the rows from `start` up to `end`. */
  readonly children: (start: number, end: number) => ComponentChildren;
}

/** Where a key moves the current row to, or null if it is not a key that moves. */
export function movedBy({ key }: KeyboardEvent, current: number, count: number, page: number): number | null {
  const targets: Record<string, number> = {
    ArrowDown: current + 1,
    ArrowUp: current - 1,
    PageDown: current + page,
    PageUp: current - page,
    Home: 0,
    End: count - 1,
  };
  return key in targets && count > 0 ? Math.max(0, Math.min(count - 1, targets[key])) : null;
}

/** A box of rows of one height that scrolls. */
export function Scroller({ count, rows, control, header, children, ...attributes }: ScrollerProps): VNode {
  const box = useRef<HTMLDivElement>(null);
  const redraw = useRedraw();
  // The rows are `shift` pixels further on than the element's own `top`.
  const state = useRef({ top: 0, shift: 0, timer: 0 }).current;
  const inView = rows * ROW_HEIGHT;
  const height = Math.min(count * ROW_HEIGHT, TALLEST);
  const hidden = count * ROW_HEIGHT - height;
  const lowest = Math.max(0, height - inView);
  const scaled = lowest - 2 * MARGIN;

  /** A scroll bar along the bottom covers some of the last row. */
  const barHeight = (): number => (box.current ? box.current.offsetHeight - box.current.clientHeight : 0);

  function moveTo(wanted: number): void {
    const position = Math.max(0, Math.min(wanted, lowest + hidden + barHeight()));
    const share = hidden ? Math.max(0, Math.min(1, (position - MARGIN) / (scaled + hidden))) : 0;
    state.top = Math.round(position - share * hidden);
    state.shift = position - state.top;
    if (box.current) box.current.scrollTop = state.top;
    redraw();
  }

  function onScroll(): void {
    const top = box.current!.scrollTop;
    if (Math.abs(top - state.top) < 1) return;
    if (hidden) {
      if (Math.abs(top - state.top) > LONGEST_NUDGE || top <= 0 || top >= lowest)
        state.shift = Math.round(hidden * Math.max(0, Math.min(1, (top - MARGIN) / scaled)));
      clearTimeout(state.timer);
      state.timer = setTimeout(() => latestMoveTo.current(state.top + state.shift), SETTLE_MS);
    }
    state.top = top;
    redraw();
  }

  function reveal(index: number, where = "nearest"): void {
    const [position, row] = [state.top + state.shift, index * ROW_HEIGHT];
    if (where === "start") moveTo(row);
    else if (where === "centre") moveTo(row - Math.floor(rows / 2) * ROW_HEIGHT);
    else if (row < position) moveTo(row);
    else if (row + ROW_HEIGHT > position + inView - barHeight()) moveTo(row + ROW_HEIGHT - inView + barHeight());
  }

  const latestMoveTo = useRef(moveTo);
  latestMoveTo.current = moveTo;
  useImperativeHandle(control ?? null, () => ({ reveal }));
  useLayoutEffect(() => {
    // JupyterLab takes a cell that is out of sight off the page, and the browser then forgets where it was scrolled to.
    const observer = new ResizeObserver(() => void (box.current && (box.current.scrollTop = state.top)));
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);

  state.shift = Math.min(state.shift, hidden);
  const first = Math.floor((Math.min(state.top, lowest) + state.shift) / ROW_HEIGHT);
  const [start, end] = [Math.max(0, first - EXTRA_ROWS), Math.min(count, first + rows + 1 + EXTRA_ROWS)];
  return (
    <div
      tabIndex={0}
      {...attributes}
      ref={box}
      class={`sc-scroller ${attributes.class ?? ""}`}
      style={`max-height:${inView + (header ? ROW_HEIGHT + 2 : 0)}px;${attributes.style ?? ""}`}
      onScroll={onScroll}
      onFocusIn={({ target }) => {
        // A row that has the focus would take it away when it scrolled out of the page.
        if ((target as HTMLElement).matches("[role=row], [role=treeitem]")) box.current!.focus({ preventScroll: true });
      }}
    >
      {header}
      <div class="sc-extent" role="presentation" style={`height:${height}px`}>
        <div class="sc-window" role="presentation" style={`top:${start * ROW_HEIGHT - state.shift}px`}>
          {children(start, end)}
        </div>
      </div>
    </div>
  );
}

/** What `draw` gives for each index from `start` up to `end`. */
export function eachRow<Drawn>(start: number, end: number, draw: (index: number) => Drawn): Drawn[] {
  return Array.from({ length: Math.max(0, end - start) }, (_, offset) => draw(start + offset));
}
