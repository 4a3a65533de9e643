// One output: its live view or else its saved HTML, what has been opened under it, and the code of what is chosen.
import type { VNode } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { type Handle, MESSAGES_VERSION, type Path, type Reply } from "../../explorer/messages.js";
import { DrawnView, PlaceView } from "../views/index.js";
import { Page } from "../views/page.js";
import { AddressPopover, type Clicked } from "./address-popover.js";
import {
  type Choice,
  type Exploring,
  ExploringContext,
  type Host,
  messageOf,
  useExploring,
  useLoaded,
} from "./context.js";
import { useSettled } from "./hooks.js";

/** A wait that is shorter than this is not worth a word. */
const PATIENCE_MS = 300;
const CHOICE_SETTLES_MS = 120;
const NEWS_LASTS_MS = 6000;
const WHOLE: Choice = { path: [] };

interface Opened {
  readonly path: Path;
  readonly title: string;
}

interface OutputProps {
  readonly handle: Handle | null;
  readonly saved: HTMLElement;
  readonly host: Host;
}

function refusal(handle: Handle | null, { connection }: Host): string | null {
  if (!handle) return "This output has no handle.";
  if (handle.version !== MESSAGES_VERSION)
    return "The kernel and this extension are from different versions of Seicento; run `seicento install` again.";
  return connection ? null : "There is no kernel to ask here.";
}

/** Whether a key stays Jupyter's inside an output. It would take the others too, as the arrows that move between cells. */
function isJupyters({ ctrlKey, metaKey, altKey, shiftKey, key }: KeyboardEvent): boolean {
  return ctrlKey || metaKey || altKey || key === "Escape" || (key === "Enter" && shiftKey);
}

function keepKeys(event: KeyboardEvent): void {
  if (event.defaultPrevented || !isJupyters(event)) event.stopPropagation();
}

/** Some front ends run their shortcuts before an output sees the key. This must be told of each key earlier still. */
export function suppressShortcuts(event: KeyboardEvent): void {
  const { target } = event;
  // A shortcut that matches the focused element is found before any ancestor is looked at.
  if (target instanceof Element && target.closest(".sc-output"))
    target.toggleAttribute("data-lm-suppress-shortcuts", !isJupyters(event));
}

function CodeBar({ choice }: { choice: Choice | null }): VNode {
  const { ask, addAsCell } = useExploring();
  const settled = useSettled(choice, CHOICE_SETTLES_MS);
  const load = async (): Promise<string | undefined> =>
    settled ? ask(settled.path, "code", settled.query ?? {}) : undefined;
  const { value, problem } = useLoaded(JSON.stringify(settled), load);
  return (
    <div class="sc-code-bar">
      {value ? (
        <code title={value} aria-label="Code of the selection">
          <bdi>{value}</bdi>
        </code>
      ) : (
        <span class="sc-faint-ink">{problem ?? "Choose anything to see its code."}</span>
      )}
      <button
        title="Insert this code in a new cell below, without running it (+)"
        onClick={() => addAsCell(choice ?? WHOLE)}
      >
        Add as cell
      </button>
    </div>
  );
}

function Below({ opened, setOpened }: { opened: readonly Opened[]; setOpened(opened: Opened[]): void }): VNode {
  const { path, title } = opened.at(-1)!;
  const box = useRef<HTMLElement>(null);
  const depth = opened.length;

  /** It may have opened under a tall picture, out of sight. A table keeps the focus, so its arrow keys go on working. */
  function onDrawn(): void {
    box.current!.scrollIntoView({ block: "nearest" });
    if (document.activeElement?.closest(".sc-table") && typeof path.at(-1) === "string") return;
    box.current!.querySelector<HTMLElement>(".sc-scroller")?.focus({ preventScroll: true });
  }

  return (
    <section ref={box} class="sc-below" aria-label={title}>
      <div class="sc-bar">
        {depth > 1 && <button onClick={() => setOpened(opened.slice(0, -1))}>Back</button>}
        <span class="sc-title sc-code">{title}</span>
        <button onClick={() => setOpened([])}>Close</button>
      </div>
      <PlaceView path={path} onDrawn={onDrawn} />
    </section>
  );
}

function Explored({ handle, saved, host }: OutputProps): VNode {
  const [stopped, setStopped] = useState<string | null>(null);
  const [pending, setPending] = useState(0);
  const [news, setNews] = useState<{ text: string; isProblem: boolean } | null>(null);
  const [choice, setChoice] = useState<Choice | null>(null);
  const [opened, setOpened] = useState<readonly Opened[]>([]);
  const [clicked, setClicked] = useState<Clicked | null>(null);

  const exploring = useMemo((): Exploring => {
    async function ask(path: Path, asked: never, question: object): Promise<never> {
      const problem = refusal(handle, host);
      setPending((count) => count + 1);
      const reply: Reply = problem
        ? { problem, isFinal: true }
        : await host.connection!.send({ session: handle!.session, id: handle!.id, path, ask: asked, question });
      setPending((count) => count - 1);
      if ("answer" in reply) return reply.answer as never;
      if (reply.isFinal) setStopped(reply.problem);
      throw new Error(reply.problem);
    }
    const complain = (error: unknown): void => setNews({ text: messageOf(error), isProblem: true });
    async function addAsCell({ path, query = {} }: Choice): Promise<void> {
      host.addCell(await exploring.ask(path, "code", query));
      setNews({ text: "Added below, and not yet run.", isProblem: false });
    }
    return {
      host,
      saved,
      ask: ask as Exploring["ask"],
      complain,
      choose: setChoice,
      addAsCell: (wanted) => void addAsCell(wanted).catch(complain),
      explain: (anchor, path, address) => setClicked({ anchor, path, address }),
      openBelow(path, title) {
        setOpened((earlier) => [...earlier, { path, title }]);
        setChoice({ path });
      },
    };
  }, []);

  useEffect(() => {
    const timer = setTimeout(() => setNews(null), NEWS_LASTS_MS);
    return () => clearTimeout(timer);
  }, [news]);

  // A page asks for nothing until it is clicked, so a notebook of them opens with no requests and no notices.
  const isPage = !handle || handle.kind === "page";
  const first = useLoaded("", async () => (isPage ? undefined : exploring.ask([], "view", {})));
  const view = stopped ? undefined : first.value;
  const reason = stopped ?? first.problem;
  const isWaiting = useSettled(pending > 0, PATIENCE_MS) && pending > 0;
  const isArriving = !isPage && !view && !reason && !isWaiting;
  const hasBelow = !stopped && opened.length > 0;
  const wait = host.connection?.isBeingAnswered ? "Working…" : "Waiting for the kernel to finish what it is running…";

  return (
    <ExploringContext.Provider value={exploring}>
      <div class={`sc-output${isArriving ? " sc-arriving" : ""}`} onKeyDown={keepKeys}>
        {!view && <Page />}
        {view?.kind === "stack" && view.hasSummary && <Page isSummary />}
        {(view || hasBelow) && (
          <div class="sc-card">
            {view && <DrawnView view={view} path={[]} />}
            {hasBelow && <Below opened={opened} setOpened={setOpened} />}
            <CodeBar choice={choice} />
          </div>
        )}
        <div role="status" class={`sc-status${view ? " sc-floating" : ""}`}>
          {reason && (
            <div class="sc-notice">{`${reason} This is the saved output; run the cell again to explore it.`}</div>
          )}
          {!reason && isWaiting && <div class="sc-notice sc-waiting">{wait}</div>}
          {!reason && news && <div class={`sc-notice${news.isProblem ? " sc-problem" : ""}`}>{news.text}</div>}
        </div>
        {clicked && (
          <AddressPopover
            key={clicked}
            {...clicked}
            onClose={() => setClicked((latest) => (latest === clicked ? null : latest))}
          />
        )}
      </div>
    </ExploringContext.Provider>
  );
}

/** An output. It starts again from its saved HTML whenever the kernel is replaced. */
export function Output(props: OutputProps): VNode {
  const [kernels, setKernels] = useState(0);
  useEffect(() => props.host.connection?.watch(() => setKernels((count) => count + 1)), []);
  return <Explored key={kernels} {...props} />;
}
