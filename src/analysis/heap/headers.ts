// Knows which C structs other structs start with, since a pointer to one of those may really be to the larger.
import type { CType } from "../../ctypes/types.js";
import type { Process } from "../../program/process.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";

const MOST_TYPES = 20_000;
const DEEPEST = 8;

/** The structs of a process's modules, by what they start with. A module is read when it is first asked about. */
export class Headers {
  readonly #byModule = new Map<string | null, Map<string, number[]>>();
  readonly #byType = new Map<CType, readonly number[]>();

  constructor(private readonly process: Process) {}

  /** The sizes of the larger structs whose first member is a `type`, at any depth. */
  sizesStartingWith(type: CType): readonly number[] {
    if (type.language !== "c") return [];
    const inModule = cached(this.#byModule, type.module, () => this.#read(type.module));
    return cached(this.#byType, type, () => inModule.get(keyOf(type)) ?? []);
  }

  #read(name: string | null): Map<string, number[]> {
    const sizes = new Map<string, number[]>();
    let count = 0;
    const readAll = (): void => {
      for (const whole of this.process.target
        .modules()
        .find((module) => module.name === name)
        ?.namespace?.allTypes() ?? []) {
        if (++count > MOST_TYPES) return;
        if (whole.language !== "c" || whole.resolved.kind !== "struct") continue;
        let first = whole.fields[0]?.type;
        for (
          let depth = 0;
          first?.resolved.kind === "struct" && depth < DEEPEST;
          depth++, first = first.fields[0]?.type
        )
          cached(sizes, keyOf(first), () => []).push(whole.size);
      }
    };
    attempt(readAll, () => undefined);
    return sizes;
  }
}

function keyOf({ resolved, fields }: CType): string {
  return `${resolved.name} ${fields.map(({ name }) => name)}`;
}
