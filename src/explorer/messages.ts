// What the browser and the explorer say to each other. A request names a handle and a path, and never carries code.
// Addresses are hex strings, since JSON has no bigint.

/** The format in which an output carries its `Handle`. */
export const EXPLORER_MIME = "application/vnd.seicento.explorer+json";

/** The target of the Jupyter comm that carries requests. */
export const COMM_TARGET = "seicento.explorer";

/** Goes up whenever these messages change, since the extension is a copy that may be older than the kernel. */
export const MESSAGES_VERSION = 1;

/** The step from a library's value to its real members, which are the same bytes seen another way. */
export const RAW_STEP = "raw";

/** Stands for the object that an output shows. */
export interface Handle {
  readonly version: number;
  /** Random, and new in each run of the kernel, so that a saved handle never names some other object. */
  readonly session: string;
  readonly id: number;
  readonly kind: View["kind"];
}

/** What a piece of text means. The names are those of `INK` in the palette. */
export type Ink =
  "strong" | "faint" | "ghost" | "type" | "constant" | "string" | "address" | "warning" | "alarm" | "failure";

/** A stretch of text in one ink. */
export interface Run {
  readonly text: string;
  readonly ink?: Ink;
  readonly tooltip?: string;
}

/** A line of coloured text. */
export type Text = readonly Run[];

/** A step to an address. `domain` is an index into the domains of the place that it is taken from. */
export interface Jump {
  readonly to: "address" | "bytes" | "code";
  readonly address: string;
  readonly length?: number;
  readonly domain?: number;
}

/** One step from a place to a part of it. Most are words that the explorer gave out. */
export type Step = string | Jump;

/** The way from a handle's object to some part of it. */
export type Path = readonly Step[];

/** Some bytes of a domain. */
export interface Extent {
  readonly address: string;
  readonly size: number;
}

/** A row of a tree. */
export interface TreeNode {
  readonly step: string;
  readonly name: string;
  /** Whether `name` is ours, as "(base)" is, and not one that the program uses. */
  readonly isLabel?: boolean;
  /** A group only gathers rows, and is left out of their paths. */
  readonly isGroup?: boolean;
  readonly type?: string;
  readonly offset?: string;
  readonly value: Text;
  readonly opens: boolean;
  readonly bytes?: Extent;
  /** What a pointer points to. */
  readonly target?: Extent;
  /** The bytes of a value that is not in memory. */
  readonly held?: readonly (number | null)[];
  /** Given only for a frame: whether its source file was found. */
  readonly hasSource?: boolean;
  /** Given if the row starts open. */
  readonly children?: readonly TreeNode[];
}

/** Which rows of a table are meant, and in what order. */
export interface Query {
  readonly search?: string;
  readonly sort?: { readonly column: number; readonly descending: boolean };
}

/** A row of a table. Its `index` in the whole table is the step to it. */
export interface Row {
  readonly index: number;
  readonly cells: readonly Text[];
  /** Whether it holds a value, thread or frame, which the step "open" then leads to. */
  readonly opens: boolean;
}

/** Some of the rows that a query finds, of `total`. */
export interface RowPage {
  readonly total: number;
  readonly rows: readonly Row[];
}

/** A table, with its first page. Widths are in characters. */
export interface TableView extends RowPage {
  readonly kind: "table";
  readonly columns: readonly { readonly title: string; readonly width: number; readonly isNumeric: boolean }[];
  readonly nouns: readonly [one: string, many: string];
  readonly pageSize: number;
  readonly notes: readonly string[];
}

/** A value or a frame's variables, as a tree beside bytes. */
export interface ValueView {
  readonly kind: "value";
  /** The step of a node that is the place itself is "". */
  readonly nodes: readonly TreeNode[];
  readonly notes: readonly string[];
}

/** Memory to scroll through. */
export interface BytesView {
  readonly kind: "bytes";
  readonly title: Text;
  /** In ascending order, each as its first address and the one after its last. */
  readonly ranges: readonly (readonly [start: string, end: string])[];
  /** Whether these are ranges of memory, as opposed to the bytes of one thing. */
  readonly isMemory: boolean;
  /** What to show first. It is marked, unless its size is 0. */
  readonly chosen: Extent;
  readonly width: number;
  readonly littleEndian: boolean;
  /** Null for bytes that belong to no domain. */
  readonly pointerSize: number | null;
  readonly notes: readonly string[];
}

/** Bytes that mean one thing. */
export interface Field extends Extent {
  readonly name: string;
  readonly value: Text;
  readonly isPadding?: boolean;
}

/** Bytes, with null for each that cannot be read, and the fields that they are part of. */
export interface BytePage {
  readonly bytes: readonly (number | null)[];
  readonly fields: readonly Field[];
}

/** One instruction. `source` is given where a new line of source begins. */
export interface CodeLine {
  readonly step: string;
  readonly address: string;
  readonly bytes: string;
  readonly mnemonic: string;
  readonly operands: string;
  readonly target?: string;
  readonly symbol?: string;
  readonly isCurrent?: boolean;
  readonly source?: { readonly place: string; readonly text: string };
}

/** Machine code. */
export interface CodeView {
  readonly kind: "code";
  readonly title: Text;
  readonly lines: readonly CodeLine[];
  readonly notes: readonly string[];
}

/** Threads or frames. `chosen` is the path of the frame to show first. */
export interface StackView {
  readonly kind: "stack";
  readonly nodes: readonly TreeNode[];
  readonly chosen: readonly string[];
  /** Whether the saved HTML says more than the threads and frames do, as that of a process does. */
  readonly hasSummary?: boolean;
}

/** A frame, whose parts are at the steps "locals", "source", "code" and "registers". */
export interface FrameView {
  readonly kind: "frame";
  readonly title: Text;
  readonly hasSource: boolean;
}

/** The lines of a source file from number `first` on. */
export interface SourceView {
  readonly kind: "source";
  readonly file: string;
  readonly first: number;
  readonly lines: readonly string[];
  readonly current: number;
}

/** What an address is, in each domain that it may belong to. */
export interface AddressView {
  readonly kind: "address";
  readonly meanings: readonly {
    readonly domain: number;
    readonly where: string;
    readonly description: string;
    readonly hasBytes: boolean;
    readonly hasCode: boolean;
  }[];
}

/** An output whose saved HTML is its view. Its addresses and parts can still be clicked. */
export interface PageView {
  readonly kind: "page";
}

/** How a place is shown. */
export type View =
  TableView | ValueView | BytesView | CodeView | StackView | FrameView | SourceView | AddressView | PageView;

/** What can be asked about a place, and what comes back. */
export interface Questions {
  view(question: object): View;
  children(question: object): readonly TreeNode[];
  rows(question: Query & { start: number }): RowPage;
  /** `next` is the row that the next piece starts at. */
  csv(question: Query & { start: number }): { text: string; next: number | null };
  bytes(question: { address: string; length: number }): BytePage;
  /** The address of a symbol. */
  find(question: { name: string }): string;
  /** The TypeScript that gives the place, or the rows of it that a query finds. */
  code(question: Query): string;
}

/** A question about the place at `path` from the object with the handle `id`. */
export interface Request {
  readonly session: string;
  readonly id: number;
  readonly path: Path;
  readonly ask: keyof Questions;
  readonly question: object;
}

/** Says that a front end is there to use handles, and which of them it has finished with. */
export interface Release {
  readonly session?: string;
  readonly release: readonly number[];
}

/** An answer, or why there is none. With `isFinal`, the handle is of no further use. */
export type Reply = { readonly answer: unknown } | { readonly problem: string; readonly isFinal?: boolean };
