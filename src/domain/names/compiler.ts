// Finds a C compiler whose predefined macros describe an ABI, since headers choose their types by those macros.
import type { Abi, FloatFormat } from "../../ctypes/abi.js";
import { builtin } from "../../support/builtins.js";
import { SeicentoError } from "../../support/errors.js";
import { expandHome } from "../../support/paths.js";
import { decodeText, visible } from "../../support/text.js";
import { machineOfRoot } from "./machine.js";

const LARGEST_OUTPUT = 256 * 2 ** 20;
const LONGEST_RUN_MS = 60_000;
const MOST_LINES_OF_ERRORS = 20;
const MANTISSA_BITS: Partial<Record<FloatFormat, number>> = {
  binary64: 53,
  x87: 64,
  "double-double": 106,
  binary128: 113,
};
const WINDOWS_COMPILERS = [
  ["x86_64-w64-mingw32-gcc"],
  ["clang", "--target=x86_64-w64-mingw32", "-ffreestanding", "-nostdlibinc"],
];
/** Flags that change layouts but leave no trace in the preprocessor's output, or that hide its line markers. */
const REFUSED_FLAG =
  /^-(P$|f(pack-struct|short-enums|ms-ext|plan9-ext|unsigned-(bitf|char)|sso-struct)|m(ms-bitf|align-double|long-double|128bit-long))/;

/** A command that preprocesses for an ABI. */
export interface Compiler {
  readonly command: readonly string[];
  readonly hasOtherByteOrder: boolean;
}

/** Runs a command, with no shell and no input. `failure` says what went wrong, or is null. */
export function runCompiler([program, ...flags]: readonly string[]): { output: Uint8Array; failure: string | null } {
  const limits = { maxBuffer: LARGEST_OUTPUT, timeout: LONGEST_RUN_MS };
  const { stdout, stderr, status, error } = builtin("child_process").spawnSync(program, flags, {
    input: "",
    ...limits,
  });
  if (status === 0) return { output: stdout, failure: null };
  const isMissing = (error as NodeJS.ErrnoException | undefined)?.code === "ENOENT";
  const said = error ? error.message : decodeText(stderr).trimEnd() || "it failed, and did not say why";
  const lines = said.split("\n").slice(0, MOST_LINES_OF_ERRORS);
  const failure = lines.map((line) => visible(line.replaceAll("\t", " "))).join("\n");
  return { output: new Uint8Array(0), failure: isMissing ? "it is not installed" : failure };
}

/** How the macros of a compiler differ from `abi`, besides byte order, or null if they do not. */
function mismatch(macro: (name: string) => string | undefined, abi: Abi): string | null {
  const sizes = { POINTER: abi.shortPointers?.size ?? abi.pointerSize, LONG: abi.longSize, INT: abi.intSize ?? 4 };
  for (const [type, size] of Object.entries(sizes)) {
    const own = macro(`__SIZEOF_${type}__`);
    if (Number(own) !== size)
      return `its ${type.toLowerCase()} has ${own ?? "an unknown number of"} bytes, not ${size}`;
  }
  if (macro("__ARM_SIZEOF_MINIMAL_ENUM") === "1") return "it has short enums, which are not supported";
  // A root stands for any machine of its sizes, but a program was built for just one.
  if (machineOfRoot(abi)) return null;
  const isOtherChar = Boolean(macro("__CHAR_UNSIGNED__")) === abi.charSigned;
  const isOtherFloat = abi.longDouble && Number(macro("__LDBL_MANT_DIG__")) !== MANTISSA_BITS[abi.longDouble.format];
  return isOtherChar || isOtherFloat ? "it is for another kind of machine" : null;
}

/** The compiler that `command` is, or why it will not do. */
function examine(command: readonly string[], abi: Abi): Compiler | string {
  const { output, failure } = runCompiler([...command, "-E", "-dM", "-x", "c", "-"]);
  if (failure !== null) return failure.split("\n")[0];
  const text = decodeText(output);
  const macro = (name: string): string | undefined => new RegExp(`^#define ${name} (.*?)\r?$`, "m").exec(text)?.[1];
  const hasOtherByteOrder = (macro("__BYTE_ORDER__") === "__ORDER_BIG_ENDIAN__") === abi.littleEndian;
  if (hasOtherByteOrder && abi.longDouble) return "it has the other byte order";
  return mismatch(macro, abi) ?? { command, hasOtherByteOrder };
}

function givenCommand(compiler: string | readonly string[]): string[] {
  const words: readonly unknown[] = typeof compiler === "string" ? [compiler] : compiler;
  const isWord = (word: unknown): word is string => typeof word === "string" && /^[^\0]+$/.test(word);
  if (!Array.isArray(words) || words.length === 0 || !words.every(isWord))
    throw new SeicentoError('The option compiler must be a program, or a list such as ["gcc", "-std=c11"]');
  const refused = words.find((word) => REFUSED_FLAG.test(word));
  if (refused)
    throw new SeicentoError(`The compiler flag ${visible(refused)} is not supported, as its effect would be lost`);
  return [expandHome(words[0]), ...words.slice(1)];
}

/** The compiler that was asked for, or else the first on this machine that suits `abi`, with any flag that it needs. */
export function findCompiler(abi: Abi, wanted: string | readonly string[] | undefined): Compiler {
  const chosen = wanted ?? process.env.CC?.match(/\S+/g) ?? undefined;
  const usual = chosen === undefined ? [["cc"], ["gcc"], ["clang"]] : [givenCommand(chosen)];
  const isWindows = abi.pointerSize === 8 && abi.longSize === 4 && wanted === undefined;
  const reasons: string[] = [];
  for (const command of [...usual, ...(isWindows ? WINDOWS_COMPILERS : [])]) {
    const plain = examine(command, abi);
    if (typeof plain !== "string") return plain;
    const resized = plain.startsWith("its pointer") ? examine([...command, `-m${8 * abi.pointerSize}`], abi) : plain;
    if (typeof resized !== "string") return resized;
    reasons.push(`${visible(command.join(" "))}: ${plain}`);
  }
  throw new SeicentoError(
    `There is no C preprocessor for this namespace's machine (${reasons.join("; ")}). ` +
      'Install gcc or clang, or name a cross compiler, as in { preprocess: true, compiler: "aarch64-linux-gnu-gcc" }',
  );
}
