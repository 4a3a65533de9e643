import type { CType } from "../../ctypes/types.js";
import type { Extent } from "../../dwarf/ranges.js";
import type { ElfReader } from "../../elf/reader.js";
import { notConstructible } from "../../support/arguments.js";
import { attempt } from "../../support/errors.js";
import type { LoaderScopes } from "../libc/search-scopes.js";
import type { SearchOptions } from "./file-search.js";
import { labelOf } from "./module-labels.js";
import { ModuleNamespace } from "./module-namespace.js";

/** The outcome of looking for a module's file. */
export interface ModuleMatch {
  readonly elf: ElfReader | null;
  /** Null if there is no file, or the image was read from memory. */
  readonly file: string | null;
  readonly status: string;
  readonly tried: readonly string[];
  /** The paths that `tried` speaks of. A recording does not keep them. */
  readonly triedFiles?: readonly string[];
  /** What the user should know, if the file is missing or doubtful. */
  readonly warning: string | null;
}

/** Where a module is, and how to find the rest. */
interface ModuleParts {
  readonly path: string;
  readonly start: bigint;
  readonly end: bigint;
  /** Given if it is in several pieces, with other things between them. */
  readonly extents?: readonly Extent[];
  readonly bias: bigint;
  readonly buildId: string | null;
  readonly linkMap: bigint | null;
  readonly isExecutable: boolean;
  readonly options: SearchOptions;
  match(): ModuleMatch;
  /** Every module of the process, in load order. */
  siblings(): readonly Module[];
  /** Absent in a recording. */
  loader?(): LoaderScopes;
}

/** An executable or library in a process. Its file and debug info are opened when they are first needed. */
export class Module {
  /** The base name of its file. */
  readonly name: string;
  /** Its path, as the process knew it. */
  readonly path: string;
  /** Its first address. */
  readonly start: bigint;
  /** The address just past it. */
  readonly end: bigint;
  /** What was added to each address in its file when it was loaded. */
  readonly bias: bigint;
  /** The build ID in the process's memory, in hex; null if there is none, or it cannot be read. */
  readonly buildId: string | null;
  /** @internal The address of its `link_map`. */
  linkMap: bigint | null;
  /** @internal */
  readonly isExecutable: boolean;
  #parts: ModuleParts;
  #match: ModuleMatch | null = null;
  #namespace: ModuleNamespace | null = null;
  #isClosed = false;

  /** @internal */
  constructor(parts: ModuleParts) {
    if (typeof parts?.path !== "string") throw notConstructible("Module", "process.modules");
    this.#parts = parts;
    this.name = parts.path.replace(/ \(deleted\)$/, "").replace(/^.*\//s, "");
    this.path = parts.path;
    this.start = parts.start;
    this.end = parts.end;
    this.bias = parts.bias;
    this.buildId = parts.buildId;
    this.linkMap = parts.linkMap;
    this.isExecutable = parts.isExecutable;
  }

  /** The file that is used for it, or null. */
  get file(): string | null {
    return this.match.file;
  }

  /** The file with its debug info, which may be `file` itself; null if none was found. */
  get debugFile(): string | null {
    return this.namespace?.files.main?.source.name ?? null;
  }

  /** "matched", "unverified", "from memory", "changed" once its file has been overwritten, or why no file is used. */
  get status(): string {
    return this.elf?.source.change?.() ? "changed" : this.match.status;
  }

  /** Each place where its file was looked for in vain, with what was wrong there. */
  get tried(): readonly string[] {
    return this.match.tried;
  }

  /** @internal */
  get match(): ModuleMatch {
    if (!this.#match) {
      this.#match = this.#parts.match();
      if (this.#isClosed) this.close();
    }
    return this.#match;
  }

  /** @internal All of its addresses. */
  get extents(): readonly Extent[] {
    return this.#parts.extents ?? [{ start: this.start, end: this.end }];
  }

  /** @internal */
  get options(): SearchOptions {
    return this.#parts.options;
  }

  /** @internal */
  get elf(): ElfReader | null {
    return this.match.elf;
  }

  /** @internal Every module of its process, in load order. */
  get siblings(): readonly Module[] {
    return this.#parts.siblings();
  }

  /** @internal Where the dynamic loader of its process looks for symbols; null in a recording. */
  get loader(): LoaderScopes | null {
    return this.#parts.loader?.() ?? null;
  }

  /** @internal What its symbols and types call it. */
  get label(): string {
    return labelOf(this, this.siblings);
  }

  /** @internal Whether its file was found, or its image read from memory. */
  get hasImage(): boolean {
    return this.elf !== null;
  }

  /** @internal */
  get namespace(): ModuleNamespace | null {
    const { elf, bias } = this;
    const definitionElsewhere = (type: string): CType | null => this.#definitionElsewhere(type);
    const btfBase = (): ModuleNamespace | null =>
      this.siblings.find((other) => other.isExecutable && other !== this)?.namespace ?? null;
    return (this.#namespace ??=
      elf && new ModuleNamespace(elf, { ...this.options, name: this.label, bias, definitionElsewhere, btfBase }));
  }

  /** @internal Takes what a later look at the process found, keeping any file that is already open. */
  update(parts: ModuleParts): void {
    this.#parts = parts;
    this.linkMap = parts.linkMap;
  }

  /** @internal */
  close(): void {
    this.#isClosed = true;
    this.#namespace?.files.close();
    this.#match?.elf?.source.close();
  }

  #definitionElsewhere(name: string): CType | null {
    for (const module of this.#parts.siblings().filter((other) => other !== this)) {
      const type = attempt(
        () => module.namespace?.definition(name),
        () => null,
      );
      if (type) return type;
    }
    return null;
  }
}
