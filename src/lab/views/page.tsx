// Shows an output's saved HTML, and makes what it can of that respond: addresses, graphs, and the parts of a map.
import { render, type VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Exploring, useExploring } from "../ui/context.js";
import { LEADING_ADDRESS } from "../ui/text.js";
import { overlay, readDrawing } from "./drawings.js";
import { Graph } from "./graph.js";

/** Views write addresses in this colour, and nothing else. */
const ADDRESSES = 'span[style*="#3a7bdc"]';
/** What the panes of a process show for themselves. */
const REPEATED = ".seicento-backtrace, .seicento-source";

function makeButton(element: HTMLElement, className: string, action: () => void): void {
  element.classList.add(className);
  element.setAttribute("role", "button");
  element.tabIndex = 0;
  element.onclick = (event) => {
    // It may be in a row that folds.
    event.preventDefault();
    action();
  };
  element.onkeydown = (event) => {
    if ((event.key !== "Enter" && event.key !== " ") || event.shiftKey) return;
    event.preventDefault();
    action();
  };
}

function linkAddresses(page: HTMLElement, { explain, openBelow }: Exploring): void {
  for (const span of page.querySelectorAll<HTMLElement>(ADDRESSES)) {
    const address = LEADING_ADDRESS.exec(span.textContent)?.[1];
    if (address) makeButton(span, "sc-address", () => explain(span, [], address));
  }
  for (const { cells } of page.querySelectorAll<HTMLTableRowElement>("tr.seicento-region")) {
    const [address, name] = [cells[0]?.textContent, cells[4]];
    if (name)
      makeButton(name, "sc-region", () => openBelow([{ to: "bytes", address }], `${address}: ${name.textContent}`));
  }
}

/** Returns the elements that components were drawn into. */
function enlivenImages(page: HTMLElement, { openBelow }: Exploring): HTMLElement[] {
  return [...page.querySelectorAll<HTMLImageElement>("img:not(details img)")].flatMap((image) => {
    const drawing = readDrawing(image);
    const graph = image.closest(".seicento-graph");
    if (!drawing || (!graph && drawing.parts.length === 0)) return [];
    const holder = document.createElement("div");
    const onOpen = ({ step, title }: { step: string; title: string }): void => openBelow([step], title);
    const opens = image.closest(".seicento-values") !== null;
    (graph ?? image).replaceWith(holder);
    const drawn = graph ? (
      <Graph source={image.src} description={image.alt} drawing={drawing} onOpen={opens ? onOpen : undefined} />
    ) : (
      <div class="sc-anatomy">
        <img src={image.src} alt={image.alt} />
        {drawing.parts.map((part) => (
          <button
            class="sc-hotspot"
            style={overlay(part, drawing)}
            aria-label={part.name}
            title={`Open the bytes of ${part.name}`}
            onClick={() => openBelow([{ to: "bytes", address: part.offset, length: part.size }], part.name)}
          />
        ))}
      </div>
    );
    render(drawn, holder);
    return holder;
  });
}

/** The saved HTML. As a summary, it is without the parts that the live view under it has. */
export function Page({ isSummary = false }: { isSummary?: boolean }): VNode {
  const exploring = useExploring();
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const page = exploring.saved.cloneNode(true) as HTMLElement;
    if (isSummary)
      for (const part of page.querySelectorAll(REPEATED)) (part.closest(".seicento-section") ?? part).remove();
    box.current!.replaceChildren(page);
    linkAddresses(page, exploring);
    const holders = enlivenImages(page, exploring);
    return () => holders.forEach((holder) => render(null, holder));
  }, []);
  return <div ref={box} class="sc-page" />;
}
