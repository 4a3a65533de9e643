import { DeclaredNamespace } from "../../ctypes/declared-namespace.js";
import { Namespace } from "../../ctypes/namespace.js";
import { SeicentoError } from "../../support/errors.js";
import { readTextFile } from "../../support/files.js";
import type { Integer } from "../../support/numbers.js";
import { warnOfOptions } from "../../support/options.js";
import { tokeniseWithIncludes, type IncludeOptions } from "./includes.js";
import { NamesBuilder } from "./builder.js";
import { NamesParser } from "./parser.js";
import { sourceOf, type CSource } from "../c/source.js";

/** Options for reading declarations. */
export interface NamesOptions extends IncludeOptions {
  /** Numbers that offsets and lengths may refer to by name. */
  readonly variables?: Readonly<Record<string, Integer>>;
}

/** The number for the next `$anonN` tag under each namespace, so that a child's tags do not hide its parent's. */
const anonymousCounts = new WeakMap<Namespace, number>();

function checkNamesOptions(caller: string, options: NamesOptions): void {
  warnOfOptions(caller, options, ["includeDirs", "variables"], "readFile");
}

function declare(parent: Namespace, source: CSource, options: NamesOptions): Namespace {
  if (!(parent instanceof Namespace))
    throw new SeicentoError("Declarations need a parent namespace, such as clp64le or domain.namespace");
  const tokens = tokeniseWithIncludes(source, options);
  let count = anonymousCounts.get(parent) ?? 0;
  for (const { text } of tokens) if (/^\$anon\d{1,9}$/.test(text)) count = Math.max(count, Number(text.slice(5)) + 1);
  const definitions = new NamesParser(tokens, () => `$anon${count++}`).definitions();
  const namespace = new DeclaredNamespace(
    parent.abi,
    parent,
    new NamesBuilder(parent, options.variables ?? {}).build(definitions),
  );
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

/** A namespace with everything in `parent` and the declarations in a names file. Nothing in the file is run. */
export function loadNames(path: string, parent: Namespace, options: NamesOptions = {}): Namespace {
  checkNamesOptions("loadNames", options);
  return declare(parent, { file: path, text: (options.readFile ?? readTextFile)(path) }, options);
}
