import type { FunctionComponent, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { FrameView, Path, StackView } from "../../explorer/messages.js";
import { useExploring } from "../ui/context.js";
import { useSettled } from "../ui/hooks.js";
import { Line, plain, uniqueId } from "../ui/text.js";
import type { Item } from "../ui/tree-model.js";
import { Tree, useTreeModel } from "../ui/tree.js";
import { LINES_IN_VIEW } from "./code.js";

const TABS = { source: "Source", code: "Machine code", registers: "Registers" } as const;
/** A key that is held down passes over frames without opening each. */
const FRAME_SETTLES_MS = 60;

type Tab = keyof typeof TABS;

interface Nesting {
  readonly path: Path;
  readonly Place: FunctionComponent<{ path: Path }>;
}

/** The source, machine code and registers of a frame, and under them its variables. */
function FrameParts({ path, Place, hasSource }: Nesting & { hasSource: boolean }): VNode {
  const { choose } = useExploring();
  const [id] = useState(uniqueId);
  const [picked, setPicked] = useState<Tab | null>(null);
  const tab = picked ?? (hasSource ? "source" : "code");
  const names = Object.keys(TABS) as Tab[];

  function pick(name: Tab): void {
    setPicked(name);
    choose({ path: [...path, name] });
    document.getElementById(`${id}-${name}`)!.focus();
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowLeft: names.length - 1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    pick(names[(names.indexOf(tab) + step) % names.length]);
  }

  return (
    <>
      <div class="sc-frame-code">
        <div role="tablist" aria-label="Parts of the frame" class="sc-tabs" onKeyDown={onKeyDown}>
          {names.map((name) => (
            <button
              role="tab"
              id={`${id}-${name}`}
              aria-selected={name === tab}
              tabIndex={name === tab ? 0 : -1}
              onClick={() => pick(name)}
            >
              {TABS[name]}
            </button>
          ))}
        </div>
        <div role="tabpanel" aria-labelledby={`${id}-${tab}`}>
          <Place path={[...path, tab]} />
        </div>
      </div>
      <section class="sc-locals" aria-label="Locals">
        <Place path={[...path, "locals"]} />
      </section>
    </>
  );
}

/** One frame. */
export function Frame({ view, ...nesting }: Nesting & { view: FrameView }): VNode {
  return (
    <div class="sc-frame">
      <div class="sc-bar sc-code">
        <span class="sc-title">
          <Line text={view.title} path={nesting.path} />
        </span>
      </div>
      <FrameParts {...nesting} hasSource={view.hasSource} />
    </div>
  );
}

/** Threads and their frames, beside the parts of the chosen frame. */
export function Stack({ view, path, Place }: Nesting & { view: StackView }): VNode {
  const { choose } = useExploring();
  const model = useTreeModel(view.nodes, path);
  const [first] = useState(() => model.rows.find(({ steps }) => steps.join() === view.chosen.join()) ?? null);
  const [chosen, setChosen] = useState(first);
  const [latestFrame, setFrame] = useState(first);
  const frame = useSettled(latestFrame, FRAME_SETTLES_MS);
  useEffect(() => void (first && choose({ path: model.pathOf(first) })), []);

  function onChoose(item: Item): void {
    setChosen(item);
    if (item.node.hasSource !== undefined) setFrame(item);
    if (item.node.step) choose({ path: model.pathOf(item) });
  }

  return (
    <div class="sc-stack">
      <Tree
        model={model}
        label="Threads and frames"
        class="sc-frames"
        rows={LINES_IN_VIEW + 1}
        chosen={chosen}
        onChoose={onChoose}
      >
        {(item, lead) => {
          const { name, value, type, hasSource } = item.node;
          const isFrame = hasSource !== undefined;
          // Long arguments are cut short, but that a frame is inlined or guessed must still show.
          const marks = isFrame ? value.filter(({ ink }) => ink === "constant" || ink === "warning") : [];
          return [
            lead,
            <span class={`sc-name ${isFrame ? "sc-faint-ink" : "sc-strong-ink"}${item === frame ? " sc-shown" : ""}`}>
              {name}
            </span>,
            " ",
            <span class={`sc-call${hasSource === false ? " sc-foreign" : ""}`} title={plain(value)}>
              <Line text={value.filter((run) => !marks.includes(run))} />
            </span>,
            <Line text={marks} />,
            " ",
            <span class="sc-whereabouts" title={type}>
              {type}
            </span>,
          ];
        }}
      </Tree>
      {frame && <FrameParts path={model.pathOf(frame)} Place={Place} hasSource={frame.node.hasSource!} />}
    </div>
  );
}
