import { runInThisContext } from "node:vm";
import { type CompiledCell, functionSource, privateName } from "./compiled-cell.js";
import type { Modules } from "./modules.js";
import type { SessionVariables } from "./variables.js";

const forever = (): Promise<never> => new Promise(() => undefined);

/** One execution of a cell. Compiled code calls back into it to import, to wait and to report its progress. */
export class CellRun {
  abandoned = false;
  private ended = false;
  private cell: CompiledCell | undefined;
  private fresh: string[] = [];
  private readonly assigned = new Set<string>();

  constructor(
    private readonly variables: SessionVariables,
    private readonly modules: Modules,
  ) {}

  /** Runs the cell. Its last value comes in an array, so that a promise is not awaited by accident. */
  start(cell: CompiledCell, filename: string): Promise<[unknown] | undefined> {
    const body = runInThisContext(functionSource(cell), { filename, displayErrors: false });
    this.fresh = cell.variables.filter((name) => !this.variables.has(this.slot(name)));
    this.cell = cell;
    for (const name of cell.variables) this.variables.prepare(this.slot(name));
    return body(this, this.modules.require, this.modules.folder);
  }

  /**
   * Drops the new variables that the cell never reached, and says which of its variables got values; null if it never
   * started. One that it failed to declare again keeps its old value and type. Safe to repeat, since an interrupt can
   * cut it short.
   */
  end(): { assigned: string[]; unassigned: string[] } | null {
    this.ended = true;
    if (!this.cell) return null;
    for (const name of this.fresh) if (!this.assigned.has(name)) this.variables.remove(this.slot(name));
    const unassigned = this.cell.variables.filter((name) => !this.assigned.has(name));
    return { assigned: [...this.assigned], unassigned };
  }

  reached(names: string[]): void {
    for (const name of names) this.assigned.add(name);
  }

  named(target: object, name: string): object {
    const current: unknown = Object.getOwnPropertyDescriptor(target, "name")?.value;
    const renamed = typeof current === "string" && current.startsWith(`${name}$`);
    return renamed ? Object.defineProperty(target, "name", { value: name }) : target;
  }

  /** Stands in for an awaited value, so that an interrupted cell does not wake up later. */
  wait<T>(value: T): T | Promise<Awaited<T>> {
    if (this.ended) return value;
    return Promise.resolve(value).then(
      (result) => (this.abandoned ? forever() : result),
      (error: unknown) => (this.abandoned ? forever() : Promise.reject(error)),
    );
  }

  /** Called in each turn of a loop. Until it optimises one, V8 notices an interrupt only at a call, or very rarely. */
  checkpoint(): void {}

  get meta(): { url: string } {
    return { url: this.modules.url };
  }

  import(specifier: string, options?: unknown): Promise<Record<string, unknown>> {
    return this.modules.import(specifier, options);
  }

  /** Carries out an import declaration. */
  async bind(specifier: string, names: [slot: string, exported: string | null][], options?: unknown): Promise<void> {
    const module = await this.wait(this.import(specifier, options));
    for (const [slot, exported] of names) {
      if (exported === null) this.variables.set(slot, module);
      else if (exported in module) this.variables.link(slot, () => module[exported]);
      // Node cannot see every export of a CommonJS module.
      else this.variables.set(slot, (module.default as Record<string, unknown> | undefined)?.[exported]);
    }
  }

  private slot(name: string): string {
    return this.variables.reserved.has(name) ? privateName(name) : name;
  }
}
