import type { Abi } from "../../ctypes/abi.js";
import { visible } from "../../support/text.js";
import type { Token } from "../c/lexer.js";
import { fail } from "../c/source.js";
import { checkByteOrder } from "./annotations.js";
import type { Warnings } from "./warnings.js";

/** Pragmas of gcc, clang and Microsoft's compiler that only affect code, linking or diagnostics. */
const HARMLESS = new RegExp(
  `^(${[
    "once|weak|message|warning|comment|mark|(end)?region|redefine_extname|(push|pop)_macro|float_control|intrinsic",
    "STDC|omp|acc|(no)?unroll",
    "(GCC|clang) (diagnostic|visibility|system_header|warning|poison|dependency|target|(push|pop|reset)_options)",
    "GCC (optimize|ivdep|unroll|novector)",
    "clang (attribute|assume_nonnull|loop|fp|optimize|deprecated|final|section|module)",
  ].join("|")})\\b`,
);
const SOUNDS_LIKE_LAYOUT = /pack|align|struct|endian|order|bit_?field|enum/i;
/** Options that change how structs are laid out, which some harmless pragmas can carry. */
const CARRIES_LAYOUT = /^(GCC (optimize|target)|clang attribute).*(pack-struct|short-enums|ms_struct|align-double)/;

/** Follows the pragmas of one text, in order. */
export class Pragmas {
  /** The most that a member may be aligned to, if `#pragma pack` has set that. */
  pack: number | undefined;
  readonly #pushed: { label: string | undefined; pack: number | undefined }[] = [];

  constructor(
    private readonly abi: Abi,
    private readonly warnings: Warnings,
  ) {}

  /** Obeys, passes over or refuses a directive. */
  read(directive: Token): void {
    const words = directive.text.replace(/\/\*[^]*?\*\/|\/\/.*|\\\n/g, " ").replace(/\s+/g, " ");
    const pragma = /^# ?pragma\b ?(.+?) ?$/.exec(words)?.[1];
    if (!pragma?.trim() || (HARMLESS.test(pragma) && !CARRIES_LAYOUT.test(pragma))) return;
    const list = /^pack ?\((.*)\) ?;?$/.exec(pragma)?.[1];
    const order = /^scalar_storage_order (.*)/.exec(pragma)?.[1];
    if (list !== undefined) this.#readPack(directive, list.match(/[^, ]+/g) ?? []);
    else if (order) checkByteOrder(directive, order, this.abi);
    else if (SOUNDS_LIKE_LAYOUT.test(pragma))
      fail(directive, `#pragma ${visible(pragma)} is not supported, and may change how structs are laid out`);
    else this.warnings.add(directive, `#pragma ${visible(pragma)} is not known, and is ignored`);
  }

  #readPack(directive: Token, items: string[]): void {
    const action = ["push", "pop", "show"].includes(items[0]) ? items.shift() : undefined;
    const [limit, ...otherLimits] = items.filter((item) => /^\d/.test(item)).map(Number);
    const [label, ...otherLabels] = items.filter((item) => !/^\d/.test(item));
    const isBadLimit = limit !== undefined && (action === "pop" || ![0, 1, 2, 4, 8, 16].includes(limit));
    if (isBadLimit || otherLimits.length > 0 || otherLabels.length > 0 || (label && !action))
      fail(directive, "#pragma pack takes (), (N), (push), (push, N) or (pop), where N is 1, 2, 4, 8 or 16");
    if (action === "push") this.#pushed.push({ label, pack: this.pack });
    // To gcc it is a label even if it is a macro, which other compilers would expand.
    if (action === "push" && label && limit === undefined)
      this.warnings.add(directive, `${visible(label)} is taken as a label and not as a limit, as gcc takes it`);
    if (action === "pop") this.#pop(directive, label);
    else if (!action || limit !== undefined) this.pack = limit || undefined;
  }

  #pop(directive: Token, label: string | undefined): void {
    const index = this.#pushed.findLastIndex((pushed) => label === undefined || pushed.label === label);
    if (index < 0) fail(directive, "This #pragma pack(pop) has no matching #pragma pack(push)");
    this.pack = this.#pushed.splice(index)[0].pack;
  }
}
