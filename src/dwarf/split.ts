import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { visible } from "../support/text.js";
import { AT } from "./constants.js";
import type { Container } from "./container.js";
import type { DebugInfo } from "./debug-info.js";
import { DwarfFile } from "./file.js";
import { joinPath } from "./line-header.js";
import { readPackageIndex } from "./package-index.js";
import type { Unit } from "./unit.js";

function splitIdOf(unit: Unit): bigint | null {
  return unit.header.splitId ?? unit.root.constant(AT.GNU_dwo_id);
}

/** The units that `-gsplit-dwarf` left in `.dwo` files, or that were then packed into a `.dwp`. */
export class SplitUnits {
  readonly #debugInfo: DebugInfo;
  readonly #bySkeleton = new Map<Unit, Unit | null>();
  readonly #files = new Map<Container, DwarfFile>();
  readonly #packedUnits = lazy(() => this.#packageIndex(".debug_cu_index"));
  readonly #packedTypes = lazy(() => this.#packageIndex(".debug_tu_index"));

  constructor(debugInfo: DebugInfo) {
    this.#debugInfo = debugInfo;
  }

  /** The unit that `skeleton` stands for; null if it is no skeleton, or with a warning if the other is missing. */
  unitFor(skeleton: Unit): Unit | null {
    // Most units can be ruled out without reading their root entry.
    if (skeleton.header.version === 5 ? skeleton.header.splitId === null : !skeleton.file.has("addr")) return null;
    return cached(this.#bySkeleton, skeleton, () => this.#debugInfo.salvage(null, () => this.#find(skeleton)));
  }

  /** The type unit in the package with this signature. */
  packedType(signature: bigint): Unit | undefined {
    const share = this.#packedTypes().get(signature);
    return share && this.#open(share).typeUnit(signature);
  }

  /** Every type unit in the package. */
  *packedTypes(): Iterable<Unit> {
    for (const share of this.#packedTypes().values())
      yield* this.#debugInfo.salvage([], () => [...this.#open(share).units()]);
  }

  #packageIndex(name: string): Map<bigint, Container> {
    const file = this.#debugInfo.container.package();
    return (file && this.#debugInfo.salvage(null, () => readPackageIndex(file, name))) ?? new Map();
  }

  #open(container: Container): DwarfFile {
    return cached(this.#files, container, () => new DwarfFile(this.#debugInfo, container, true));
  }

  #find(skeleton: Unit): Unit | null {
    const name = skeleton.root.string(AT.dwo_name) ?? skeleton.root.string(AT.GNU_dwo_name);
    const id = splitIdOf(skeleton);
    if (name === null || id === null) return null;
    const packed = this.#packedUnits().get(id);
    let problem = "is missing";
    for (const container of packed ? [packed] : this.#debugInfo.container.splitFiles(name, skeleton.folder)) {
      const unit = [...this.#open(container).units()].find(
        (candidate) => !candidate.header.type && splitIdOf(candidate) === id,
      );
      if (unit) return Object.assign(unit, { skeleton });
      problem = `was not found: ${visible(container.name)} is from another build`;
    }
    throw new SeicentoError(
      `The split debug file ${visible(joinPath(skeleton.folder, name))} ${problem}; put it, or a .dwp, beside the program or in debugDirs`,
    );
  }
}
