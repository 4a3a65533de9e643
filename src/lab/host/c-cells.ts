import type { CellModel, Lab, NotebookPanel, Plugin, Tracker } from "./jupyterlab.js";

const C_CELL = /^%%cc?(\s|$)/;
const C = "text/x-csrc";

function colourCells({ content, sessionContext }: NotebookPanel): void {
  const watched = new WeakSet<CellModel>();

  function update(cell: CellModel): void {
    const kernel = sessionContext.session?.kernel?.name ?? content.model?.defaultKernelName ?? "";
    const isC = kernel.includes("seicento") && C_CELL.test(cell.sharedModel.getSource());
    if (isC) cell.mimeType = C;
    else if (cell.mimeType === C) cell.mimeType = content.codeMimetype;
  }

  function updateAll(): void {
    for (const cell of content.model?.cells ?? []) {
      if (cell.type !== "code") continue;
      if (!watched.has(cell)) {
        watched.add(cell);
        cell.contentChanged.connect(() => update(cell));
        // The notebook sets every cell's language again whenever it hears from its kernel.
        cell.mimeTypeChanged.connect(() => queueMicrotask(() => update(cell)));
      }
      update(cell);
    }
  }

  content.model?.cells.changed.connect(updateAll);
  sessionContext.kernelChanged.connect(updateAll);
  updateAll();
}

/** The plugin that colours `%%c` and `%%cc` cells as C. */
export function cCellsPlugin(lab: Lab): Plugin {
  return {
    id: "seicento:c-cells",
    description: "Colours Seicento's %%c and %%cc cells as C.",
    autoStart: true,
    requires: [lab.notebook.INotebookTracker],
    activate(_, notebooks: Tracker<NotebookPanel>) {
      notebooks.widgetAdded.connect((_, panel) => colourCells(panel));
    },
  };
}
