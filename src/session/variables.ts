import { privateName } from "./compiled-cell.js";

/** Names that libraries probe to learn where they are running, and that a cell is given. */
const probed = [
  "window",
  "self",
  "document",
  "navigator",
  "location",
  "define",
  "module",
  "exports",
  "require",
  "__dirname",
];

/** Globals that Node and libraries rely on. A cell's variable of such a name is kept under a private one. */
export function reservedNames(): ReadonlySet<string> {
  return new Set([...Object.getOwnPropertyNames(globalThis), ...probed]);
}

/** The session's variables. They are plain properties of the global object, which is what makes them fast. */
export class SessionVariables {
  private readonly slots = new Set<string>();

  constructor(readonly reserved: ReadonlySet<string>) {}

  has(slot: string): boolean {
    return Object.hasOwn(globalThis, slot);
  }

  /** Makes sure that `slot` can be assigned to, keeping its value. */
  prepare(slot: string): void {
    if (!this.has(slot)) this.set(slot, undefined);
  }

  set(slot: string, value: unknown): void {
    this.slots.add(slot);
    Object.defineProperty(globalThis, slot, { value, writable: true, configurable: true });
  }

  /** Makes `slot` follow a module's export until it is declared again. */
  link(slot: string, get: () => unknown): void {
    this.slots.add(slot);
    Object.defineProperty(globalThis, slot, { get, set: (value) => this.set(slot, value), configurable: true });
  }

  /** The value of a variable, without running any getter. */
  peek(name: string): unknown {
    return Object.getOwnPropertyDescriptor(globalThis, this.has(privateName(name)) ? privateName(name) : name)?.value;
  }

  /** The value of a variable, also one that follows a module's export. */
  get(name: string): unknown {
    return Reflect.get(globalThis, this.has(privateName(name)) ? privateName(name) : name);
  }

  remove(slot: string): void {
    Reflect.deleteProperty(globalThis, slot);
    this.slots.delete(slot);
  }

  clear(): void {
    for (const slot of this.slots) this.remove(slot);
  }
}
