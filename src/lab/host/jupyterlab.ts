// The little of JupyterLab that the extension uses. Its packages would add hundreds of megabytes to every install
// for their types alone, so these are written out, and the browser tests hold them to JupyterLab 4.2 and the latest.
import type * as Services from "@jupyterlab/services";

/** The modules that JupyterLab shares with us, by the names that they have in `Lab`. */
export const SHARED_MODULES = {
  apputils: "@jupyterlab/apputils",
  codemirror: "@jupyterlab/codemirror",
  console: "@jupyterlab/console",
  docmanager: "@jupyterlab/docmanager",
  notebook: "@jupyterlab/notebook",
  rendermime: "@jupyterlab/rendermime",
  services: "@jupyterlab/services",
  widgets: "@lumino/widgets",
} as const;

/** One of Lumino's signals. */
export interface Signal<Argument = unknown> {
  connect(slot: (sender: unknown, argument: Argument) => void): void;
}

/** One of Lumino's widgets. */
export interface Widget {
  readonly node: HTMLElement;
  readonly isDisposed: boolean;
  dispose(): void;
}

/** A notebook's or a console's link to its kernel. */
export interface SessionContext {
  readonly ready: Promise<void>;
  readonly session: { readonly kernel: Services.Kernel.IKernelConnection | null } | null;
  readonly kernelChanged: Signal;
  readonly statusChanged: Signal<Services.Kernel.Status>;
}

/** One output. */
export interface MimeModel {
  readonly data: Readonly<Record<string, unknown>>;
}

/** Draws an output. */
export interface Renderer extends Widget {
  renderModel(model: MimeModel): Promise<void>;
}

/** Chooses and makes renderers. A notebook has its own copy, which has its own `resolver`. */
export interface RenderMimeRegistry {
  readonly resolver: unknown;
  addFactory(
    factory: { safe: boolean; mimeTypes: string[]; createRenderer(options: { resolver: unknown }): Renderer },
    rank: number,
  ): void;
  createRenderer(mimeType: string): Renderer;
  createModel(options: { data: object; trusted: boolean }): MimeModel;
}

/** A cell of a notebook. Only one of code has outputs. */
export interface CellModel {
  readonly type: string;
  mimeType: string;
  readonly mimeTypeChanged: Signal;
  readonly contentChanged: Signal;
  readonly sharedModel: { getSource(): string };
  readonly outputs?: { readonly length: number; get(index: number): MimeModel };
}

/** An open notebook. */
export interface NotebookPanel extends Widget {
  readonly sessionContext: SessionContext;
  readonly content: {
    readonly rendermime: RenderMimeRegistry;
    readonly widgets: readonly (Widget & { readonly model: CellModel })[];
    readonly codeMimetype: string;
    readonly activeCellIndex: number;
    readonly model: {
      readonly readOnly: boolean;
      readonly defaultKernelName: string;
      readonly cells: Iterable<CellModel> & { readonly changed: Signal };
      readonly sharedModel: { insertCell(index: number, cell: object): void };
    } | null;
  };
}

/** An open console. */
export interface ConsolePanel extends Widget {
  readonly sessionContext: SessionContext;
  readonly console: { readonly rendermime: RenderMimeRegistry; replaceSelection(text: string): void };
}

/** Keeps track of the open panels of one kind. */
export interface Tracker<Panel> {
  readonly widgetAdded: Signal<Panel>;
  find(test: (panel: Panel) => boolean): Panel | undefined;
}

/** The editor's languages. */
export interface Languages {
  findByFileName(name: string): object | null;
  highlight(code: string, language: object | null, into: HTMLElement): Promise<void>;
}

/** Opens documents. Without `widgetName`, it chooses how. */
export interface DocumentManager {
  readonly registry: { getFileTypesForPath(path: string): readonly { readonly name: string }[] };
  open(path: string, widgetName?: string, ...rest: unknown[]): unknown;
}

/** The application. */
export interface App {
  readonly commands: { execute(id: string, args?: object): Promise<unknown> };
  readonly serviceManager: Services.ServiceManager.IManager;
}

/** A plugin. `activate` is given what `requires` and then `optional` name. */
export interface Plugin {
  readonly id: string;
  readonly description: string;
  readonly autoStart: true;
  readonly requires: readonly unknown[];
  readonly optional?: readonly unknown[];
  activate(app: App, ...provided: never[]): void;
}

/** JupyterLab's modules. */
export interface Lab {
  readonly apputils: {
    showDialog(options: object): Promise<{ button: { accept: boolean } }>;
    showErrorMessage(title: string, error: unknown): Promise<void>;
    Dialog: Record<"okButton" | "cancelButton", (options?: { label: string }) => object>;
  };
  readonly codemirror: { IEditorLanguageRegistry: unknown };
  readonly console: { IConsoleTracker: unknown };
  readonly docmanager: { IDocumentManager: unknown };
  readonly notebook: { INotebookTracker: unknown };
  readonly rendermime: { IRenderMimeRegistry: unknown };
  readonly services: typeof Services;
  readonly widgets: { Widget: new () => Widget };
}
