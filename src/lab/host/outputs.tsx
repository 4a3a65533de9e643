// Draws each output that carries a handle, and ties it to the notebook or console that it is in.
import { render } from "preact";
import { EXPLORER_MIME, type Handle } from "../../explorer/messages.js";
import style from "../style.css";
import type { Host } from "../ui/context.js";
import { Output, suppressShortcuts } from "../ui/output.js";
import { Connection } from "./connection.js";
import { highlightLines } from "./highlight.js";
import type {
  CellModel,
  ConsolePanel,
  Lab,
  Languages,
  MimeModel,
  NotebookPanel,
  Plugin,
  Renderer,
  RenderMimeRegistry,
  Tracker,
} from "./jupyterlab.js";

/** Ahead of `text/html`, whose rank is 50. */
const RANK = 40;
/** A cell that is cut and pasted, or deleted and brought back, keeps its handle for this long. */
const RELEASE_DELAY_MS = 5000;

type Panel = NotebookPanel | ConsolePanel;

/** A saved notebook may hold anything under our MIME type. */
function handleIn({ data }: MimeModel): Handle | null {
  const handle = data[EXPLORER_MIME] as Partial<Handle> | null | undefined;
  return typeof handle?.session === "string" && typeof handle.id === "number" ? (handle as Handle) : null;
}

function shows({ outputs }: CellModel, { session, id }: Handle): boolean {
  const handles = Array.from({ length: outputs?.length ?? 0 }, (_, index) => handleIn(outputs!.get(index)));
  return handles.some((other) => other?.session === session && other.id === id);
}

/** The cells that each output has added, so that the next goes after them and they run in the order of the clicks. */
const addedBy = new WeakMap<Handle, WeakSet<CellModel>>();

function addCell(panel: Panel, handle: Handle, code: string): void {
  if ("console" in panel) return panel.console.replaceSelection(code);
  const { model, activeCellIndex } = panel.content;
  if (!model || model.readOnly) throw new Error("This notebook is read-only");
  const added = addedBy.get(handle) ?? new WeakSet();
  addedBy.set(handle, added);
  const cells = [...model.cells];
  const own = cells.findIndex((cell) => shows(cell, handle));
  let index = (own < 0 ? activeCellIndex : own) + 1;
  while (added.has(cells[index])) index++;
  // A cell with no outputs has nothing to distrust, and JupyterLab marks its own new cells so.
  model.sharedModel.insertCell(index, { cell_type: "code", source: code, metadata: { trusted: true } });
  added.add([...model.cells][index]);
}

/** The plugin that draws outputs. */
export function outputsPlugin(lab: Lab): Plugin {
  const connections = new WeakMap<Panel, Connection>();

  function connectionOf(panel: Panel): Connection {
    if (!connections.has(panel)) connections.set(panel, new Connection(lab, panel.sessionContext));
    return connections.get(panel)!;
  }

  /** A notebook that is only closed keeps its handles, since its kernel lives on and it may be opened again. */
  function releaseIfGone(panel: Panel, handle: Handle): void {
    if (panel.isDisposed) return;
    if ("content" in panel && [...(panel.content.model?.cells ?? [])].some((cell) => shows(cell, handle))) return;
    void connectionOf(panel).send({ session: handle.session, release: [handle.id] });
  }

  function activate(
    _: unknown,
    registry: RenderMimeRegistry,
    notebooks: Tracker<NotebookPanel>,
    consoles: Tracker<ConsolePanel> | null,
    languages: Languages | null,
  ): void {
    document.head.append(Object.assign(document.createElement("style"), { textContent: style }));
    addEventListener("keydown", suppressShortcuts, { capture: true });
    notebooks.widgetAdded.connect((_, panel) => connectionOf(panel));

    class ExplorerOutput extends lab.widgets.Widget implements Renderer {
      #shown: { handle: Handle | null; saved: Renderer; panel: Panel | undefined } | null = null;

      constructor(private readonly resolver: unknown) {
        super();
      }

      async renderModel(model: MimeModel): Promise<void> {
        const handle = handleIn(model);
        // Our HTML loses nothing to the sanitiser, so it is never trusted.
        const type = "text/html" in model.data ? "text/html" : "text/plain";
        const saved = registry.createRenderer(type);
        await saved.renderModel(registry.createModel({ data: { [type]: model.data[type] ?? "" }, trusted: false }));
        if (this.isDisposed) return saved.dispose();
        this.#clear();
        const panel =
          notebooks.find(({ content }) => content.rendermime.resolver === this.resolver) ??
          consoles?.find((candidate) => candidate.console.rendermime.resolver === this.resolver);
        this.#shown = { handle, saved, panel };
        const host: Host = {
          connection: panel ? connectionOf(panel) : null,
          addCell: (code) => addCell(panel!, handle!, code),
          highlight: (lines, file) => highlightLines(languages, lines, file),
        };
        render(<Output handle={handle} saved={saved.node} host={host} />, this.node);
      }

      override dispose(): void {
        if (!this.isDisposed) this.#clear();
        super.dispose();
      }

      #clear(): void {
        if (!this.#shown) return;
        const { handle, saved, panel } = this.#shown;
        this.#shown = null;
        render(null, this.node);
        saved.dispose();
        if (handle && panel) setTimeout(() => releaseIfGone(panel, handle), RELEASE_DELAY_MS);
      }
    }

    // It is safe in an untrusted notebook: all that it takes from one is a handle and sanitised HTML.
    const createRenderer = ({ resolver }: { resolver: unknown }): Renderer => new ExplorerOutput(resolver);
    registry.addFactory({ safe: true, mimeTypes: [EXPLORER_MIME], createRenderer }, RANK);
  }

  return {
    id: "seicento:outputs",
    description: "Makes Seicento's outputs explorable.",
    autoStart: true,
    requires: [lab.rendermime.IRenderMimeRegistry, lab.notebook.INotebookTracker],
    optional: [lab.console.IConsoleTracker, lab.codemirror.IEditorLanguageRegistry],
    activate,
  };
}
