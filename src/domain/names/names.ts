import { DeclaredNamespace } from "../../ctypes/declared-namespace.js";
import { Namespace } from "../../ctypes/namespace.js";
import { SeicentoError } from "../../support/errors.js";
import { readSourceFile } from "../../support/files.js";
import type { Integer } from "../../support/numbers.js";
import { warnOfOptions } from "../../support/options.js";
import { sourceOf, type CSource } from "../c/source.js";
import { NamesBuilder } from "./builder.js";
import { prepareTokens } from "./dialect.js";
import { declarationTokens } from "./directives.js";
import { tokeniseWithIncludes, type IncludeOptions } from "./includes.js";
import { NamesParser } from "./parser.js";
import { Pragmas } from "./pragmas.js";
import { predefinedType } from "./predefined.js";
import { preprocessed, type PreprocessOptions } from "./preprocessor.js";
import { restoreTokens } from "./restore.js";
import { Warnings } from "./warnings.js";

/** Options for reading declarations. */
export interface NamesOptions extends IncludeOptions, PreprocessOptions {
  /** Numbers that offsets and lengths may refer to by name. */
  readonly variables?: Readonly<Record<string, Integer>>;
}

/** The number for the next `$anonN` tag under each namespace, so that a child's tags do not hide its parent's. */
const anonymousCounts = new WeakMap<Namespace, number>();

function checkNamesOptions(caller: string, options: NamesOptions): void {
  warnOfOptions(caller, options, ["includeDirs", "variables", "preprocess", "defines", "compiler"], "readFile");
}

function hasType(parent: Namespace, name: string): boolean {
  const [type] = parent.typesNamed(name);
  return type !== undefined || predefinedType(parent.abi, name) !== null;
}

/** @internal What `names` and `loadNames` share. If `isStrict`, the stand-ins that `toNames` writes stay as they are. */
export function declare(parent: Namespace, source: CSource, options: NamesOptions, isStrict = false): Namespace {
  if (!(parent instanceof Namespace))
    throw new SeicentoError("Declarations need a parent namespace, such as clp64le or domain.namespace");
  const { abi } = parent;
  const variables = options.variables ?? {};
  const warnings = new Warnings();
  const written = tokeniseWithIncludes(preprocessed(source, abi, options), options, declarationTokens);
  const prepared = prepareTokens(written, new Pragmas(abi, warnings));
  const tokens = isStrict ? prepared.tokens : restoreTokens(prepared.tokens, abi);
  let count = anonymousCounts.get(parent) ?? 0;
  for (const { text } of tokens) if (/^\$anon\d{1,9}$/.test(text)) count = Math.max(count, Number(text.slice(5)) + 1);
  const parser = new NamesParser(
    { ...prepared, tokens },
    {
      warnings,
      newTag: () => `$anon${count++}`,
      hasType: (name) => !Object.hasOwn(variables, name) && hasType(parent, name),
    },
  );
  const declarations = new NamesBuilder(parent, parser.parse(), variables, warnings).build();
  const namespace = new DeclaredNamespace(abi, parent, declarations);
  anonymousCounts.set(namespace, count);
  return namespace;
}

/** A namespace with everything in `parent` and the declarations in `text`. Given only a parent, it is a template tag. */
export function names(parent: Namespace, text: string, options?: NamesOptions): Namespace;
export function names(parent: Namespace): (strings: TemplateStringsArray, ...values: unknown[]) => Namespace;
export function names(parent: Namespace, text?: string, options: NamesOptions = {}): unknown {
  checkNamesOptions("names", options);
  if (text !== undefined) return declare(parent, sourceOf(text), options);
  return (strings: TemplateStringsArray, ...values: unknown[]) => declare(parent, sourceOf(strings, values), options);
}

/** A namespace with everything in `parent` and the declarations in a names file or C header. Nothing in it is run. */
export function loadNames(path: string, parent: Namespace, options: NamesOptions = {}): Namespace {
  checkNamesOptions("loadNames", options);
  return declare(parent, { file: path, text: (options.readFile ?? readSourceFile)(path) }, options);
}
