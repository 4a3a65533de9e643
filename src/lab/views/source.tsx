import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Path, SourceView } from "../../explorer/messages.js";
import { useExploring, useLoaded } from "../ui/context.js";
import { eachRow, type ScrollControl, Scroller } from "../ui/scroller.js";
import { LINES_IN_VIEW } from "./code.js";

/** A source file in the editor's colours, opened at a frame's line. */
export function Source({ view }: { view: SourceView; path: Path }): VNode {
  const { host } = useExploring();
  const { file, first, lines, current } = view;
  const control = useRef<ScrollControl>(null);
  const coloured = useLoaded(file, () => host.highlight(lines, file)).value;
  useLayoutEffect(() => control.current!.reveal(current - first, "centre"), []);
  const digits = String(first + lines.length).length;

  function drawLine(index: number): VNode {
    const isCurrent = first + index === current;
    return (
      <div
        key={index}
        class={`sc-row${isCurrent ? " sc-current" : ""}`}
        aria-current={isCurrent ? "location" : undefined}
      >
        <span class="sc-line-number">{String(first + index).padStart(digits)}</span>
        {coloured?.[index]?.map(({ text, className }) => <span class={className}>{text}</span>) ?? lines[index]}
      </div>
    );
  }

  return (
    <Scroller
      class="sc-lines"
      role="region"
      aria-label={file}
      count={lines.length}
      rows={LINES_IN_VIEW}
      control={control}
    >
      {(start, end) => eachRow(start, end, drawLine)}
    </Scroller>
  );
}
