// Offers a new notebook on an ELF file or a core that is opened from the file browser.
import type { App, DocumentManager, Lab, Plugin } from "./jupyterlab.js";

const ELF_MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const HEADER_BYTES = 18;
const ET_CORE = 4;
/** What a program, library, object or core may be called. Any other file opens as it always did, with no delay. */
const MAY_BE_ELF = /^[^.]+$|(^|[._-])(vm)?(core|linux)|\.(so|o|ko|elf|axf|out|bin|debug|dbg|dwo|dwp|test)$|\.\d[^.]*$/i;

type Kind = "core" | "elf";

const CELLS: Record<Kind, (name: string) => string[]> = {
  core: (name) => [`const core = openCore(${name});\ncore`, "memoryMap(core)"],
  elf: (name) => [`const elf = openElf(${name});\nelf`, "anatomy(elf)", "elf.symbols"],
};

/** Reads only the file's first bytes, since a core may be larger than the browser's memory. */
async function kindOf({ serviceManager }: App, path: string): Promise<Kind | null> {
  const url = await serviceManager.contents.getDownloadUrl(path);
  const { token } = serviceManager.serverSettings;
  const headers = { Range: `bytes=0-${HEADER_BYTES - 1}`, ...(token && { Authorization: `token ${token}` }) };
  const response = await fetch(url, { headers, cache: "no-store" });
  const reader = response.ok ? response.body?.getReader() : undefined;
  const head = (await reader?.read())?.value;
  await reader?.cancel();
  if (!head || head.length < HEADER_BYTES || ELF_MAGIC.some((byte, index) => head[index] !== byte)) return null;
  const isLittleEndian = head[5] === 1;
  return new DataView(head.buffer, head.byteOffset).getUint16(16, isLittleEndian) === ET_CORE ? "core" : "elf";
}

/**
 * `wanted`, or if that may be taken, a new untitled notebook beside it. A notebook is not made and then renamed: the
 * server fails a listing whose file goes meanwhile, and the file browser then leaves the folder with an error.
 */
async function freePath({ serviceManager: { contents } }: App, wanted: string): Promise<string> {
  const isFree = await contents.get(wanted, { content: false }).then(
    () => false,
    (error: { response?: Response }) => error.response?.status === 404,
  );
  if (isFree) return wanted;
  const folder = wanted.slice(0, Math.max(0, wanted.lastIndexOf("/")));
  return (await contents.newUntitled({ path: folder, type: "notebook" })).path;
}

/** Notebook 7 opens a file at the first click of two, and the second would land beside the dialog and dismiss it. */
function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail > 1) event.stopPropagation();
}

async function wantsNotebook({ apputils }: Lab, name: string, kind: Kind): Promise<boolean> {
  window.addEventListener("click", ignoreSecondClick, true);
  try {
    const { button } = await apputils.showDialog({
      title: `Explore ${name}`,
      body: `This is ${kind === "core" ? "a core dump" : "an ELF file"}. Start a Seicento notebook on it?`,
      buttons: [apputils.Dialog.cancelButton(), apputils.Dialog.okButton({ label: "New notebook" })],
    });
    return button.accept;
  } finally {
    window.removeEventListener("click", ignoreSecondClick, true);
  }
}

async function offerNotebook(lab: Lab, app: App, path: string, kind: Kind): Promise<void> {
  const name = path.slice(path.lastIndexOf("/") + 1);
  if (!(await wantsNotebook(lab, name, kind))) return;
  const cells = CELLS[kind](JSON.stringify(name)).map((source, index) => {
    return {
      cell_type: "code",
      id: `start-${index}`,
      source,
      metadata: { trusted: true },
      outputs: [],
      execution_count: null,
    };
  });
  const metadata = { kernelspec: { name: "seicento", display_name: "Seicento", language: "typescript" } };
  const content = { cells, metadata, nbformat: 4, nbformat_minor: 5 };
  const notebook = await freePath(app, `${path}.ipynb`);
  await app.serviceManager.contents.save(notebook, { type: "notebook", format: "json", content });
  await app.commands.execute("docmanager:open", { path: notebook, factory: "Notebook" });
}

/** The plugin that notices an ELF file or a core being opened. */
export function openFilesPlugin(lab: Lab): Plugin {
  function activate(app: App, documents: DocumentManager): void {
    // JupyterLab knows a file's type only by its name, which says nothing of a program, so opening itself is wrapped.
    const open = documents.open.bind(documents);
    // Notebook 7 opens a file at each click, so a double click would be asked about three times.
    const beingOpened = new Set<string>();
    documents.open = (path, widgetName, ...rest) => {
      const isKnown = documents.registry.getFileTypesForPath(path).some(({ name }) => name !== "text");
      const isDefault = !widgetName || widgetName === "default";
      if (isKnown || !isDefault || !MAY_BE_ELF.test(path.split("/").at(-1)!)) return open(path, widgetName, ...rest);
      if (beingOpened.has(path)) return undefined;
      beingOpened.add(path);
      void kindOf(app, path)
        .catch(() => null)
        .then((kind) => (kind ? offerNotebook(lab, app, path, kind) : void open(path, widgetName, ...rest)))
        .catch((error) => lab.apputils.showErrorMessage("The notebook could not be made", error))
        .finally(() => beingOpened.delete(path));
      return undefined;
    };
  }

  return {
    id: "seicento:open-files",
    description: "Offers a Seicento notebook on an ELF file or a core.",
    autoStart: true,
    requires: [lab.docmanager.IDocumentManager],
    activate,
  };
}
