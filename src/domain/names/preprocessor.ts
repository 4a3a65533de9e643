// Runs the machine's C preprocessor, set up for a namespace's ABI.
import fs from "node:fs";
import path from "node:path";
import type { Abi } from "../../ctypes/abi.js";
import { builtin } from "../../support/builtins.js";
import { SeicentoError } from "../../support/errors.js";
import { normaliseText, withFileErrors } from "../../support/files.js";
import type { Integer } from "../../support/numbers.js";
import { expandHome } from "../../support/paths.js";
import { decodeText, encodeText, visible } from "../../support/text.js";
import { warn } from "../../support/warn.js";
import type { CSource } from "../c/source.js";
import { findCompiler, runCompiler } from "./compiler.js";
import { folderList, type IncludeOptions } from "./includes.js";

/** How a header is preprocessed. */
export interface PreprocessOptions {
  /** Runs the machine's C preprocessor first, for `#include`, `#define` and `#if`. */
  readonly preprocess?: boolean;
  /** Macros for the preprocessor. `true` defines one as 1, and `false` undefines it. */
  readonly defines?: Readonly<Record<string, string | Integer | boolean>>;
  /** The compiler to preprocess with, or it and its flags, as in `["clang", "--target=mips-linux-gnu"]`. */
  readonly compiler?: string | readonly string[];
}

function defineFlags(defines: PreprocessOptions["defines"] = {}): string[] {
  if (typeof defines !== "object" || defines === null || Array.isArray(defines))
    throw new SeicentoError('The option defines must be an object, as in { _GNU_SOURCE: true, LIMIT: 8, API: "" }');
  return Object.entries(defines).map(([name, value]) => {
    const isValue = ["string", "number", "bigint", "boolean"].includes(typeof value) && !/[\0\n]/.test(String(value));
    if (!isValue || !/^[a-zA-Z_$][\w$]*(\([\w ,.]*\))?$/.test(name))
      throw new SeicentoError(`Cannot define ${visible(name)}: a macro needs a name, and a number or a line of text`);
    return value === false ? `-U${name}` : `-D${name}=${value === true ? 1 : value}`;
  });
}

/** Makes a compiler of the other byte order say this one, and stands in for the system headers that would disagree. */
function byteOrderFlags(littleEndian: boolean, folder: string): string[] {
  const [order, other] = littleEndian ? ["LITTLE", "BIG"] : ["BIG", "LITTLE"];
  const standIns = {
    "bits/endianness.h": `#define __BYTE_ORDER __${order}_ENDIAN\n`,
    "asm/byteorder.h": `#include <linux/byteorder/${order.toLowerCase()}_endian.h>\n`,
  };
  for (const [name, text] of Object.entries(standIns)) {
    fs.mkdirSync(path.join(folder, path.dirname(name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  const macros = ["__BYTE_ORDER__", "__FLOAT_WORD_ORDER__"];
  const redefined = macros.flatMap((macro) => [`-U${macro}`, `-D${macro}=__ORDER_${order}_ENDIAN__`]);
  return [...redefined, `-U__${other}_ENDIAN__`, `-D__${order}_ENDIAN__`, "-isystem", folder];
}

/** Stops the preprocessor if the C library has a byte order of its own that we could not change. */
function byteOrderCheck(littleEndian: boolean): string {
  const other = littleEndian ? "BIG" : "LITTLE";
  const message = "the C library's headers are for the other byte order, so give a cross compiler as { compiler }";
  const tests = ["__", "__DARWIN_"].map(
    (prefix) => `(defined ${prefix}BYTE_ORDER && ${prefix}BYTE_ORDER == ${prefix}${other}_ENDIAN)`,
  );
  return `#if ${tests.join(" || ")}\n#error "${message}"\n#endif\n`;
}

/** The text is copied rather than named, since it may have been UTF-16 or never have been in a file. */
function run(source: CSource, abi: Abi, options: PreprocessOptions & IncludeOptions, folder: string): string {
  const includeDirs = folderList(options.includeDirs ?? []).flatMap((one) => ["-I", path.resolve(expandHome(one))]);
  const defines = defineFlags(options.defines);
  const { command, hasOtherByteOrder } = findCompiler(abi, options.compiler);
  const name = source.file ?? "<text>";
  const escaped = name.replace(/["\\\n]/g, (character) => `\\${character.charCodeAt(0).toString(8).padStart(3, "0")}`);
  const check = hasOtherByteOrder ? byteOrderCheck(abi.littleEndian) : "";
  const copy = path.join(folder, "seicento-input.c");
  fs.writeFileSync(copy, encodeText(`#line 1 "${escaped}"\n${source.text}\n\n${check}`));
  const flags = [
    ...(hasOtherByteOrder ? byteOrderFlags(abi.littleEndian, path.join(folder, "order")) : []),
    ...["-iquote", path.resolve(path.dirname(expandHome(name))), ...includeDirs, ...defines],
  ];
  const { output, failure } = runCompiler([...command, "-E", "-w", ...flags, copy]);
  if (failure === null) return normaliseText(decodeText(output));
  const lacksLibrary =
    command.includes("-m32") && /(bits|gnu|asm|sys)\/[\w-]+\.h.*(No such file|not found)/.test(failure);
  const advice = lacksLibrary ? "\nThe 32-bit system headers may be missing; Debian has them in gcc-multilib." : "";
  throw new SeicentoError(`${visible(command.join(" "))} could not preprocess ${visible(name)}:\n${failure}${advice}`);
}

/** `source` as the preprocessor leaves it, if the options ask for that. */
export function preprocessed(source: CSource, abi: Abi, options: PreprocessOptions & IncludeOptions): CSource {
  const { preprocess = false } = options;
  if (typeof preprocess !== "boolean") throw new SeicentoError("The option preprocess must be true or false");
  if (!preprocess) {
    if (options.defines || options.compiler) warn("defines and compiler are ignored without { preprocess: true }.");
    return source;
  }
  const temporary = builtin("os").tmpdir();
  const folder = withFileErrors("write in", temporary, () => fs.mkdtempSync(path.join(temporary, "seicento-cpp-")));
  try {
    return { file: source.file, text: withFileErrors("write in", folder, () => run(source, abi, options, folder)) };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
