import { architectureOf } from "../arch/index.js";
import { parseEndpoint } from "../bytes/endpoint.js";
import type { Abi } from "../ctypes/abi.js";
import { baseTypes } from "../ctypes/base-types.js";
import { Namespace, type CSymbol, type SourceLocation } from "../ctypes/namespace.js";
import type { CType } from "../ctypes/types.js";
import { checkString, notConstructible, toCount } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { checkOptions } from "../support/options.js";
import { visible } from "../support/text.js";
import { BASE_NAMES, floatSize, integerRep } from "./base-codes.js";
import { openLink, type Link } from "./link.js";
import { MADE_UP, Rebuilder } from "./rebuilder.js";
import { FLAG, readDefinition, readSymbol, writeTypeName } from "./records.js";
import type { NamedKind, TypeDefinition, TypeName } from "./records.js";
import { malformed, OP, Writer, type Reader } from "./wire.js";

const USUAL_TIMEOUT_MS = 30_000;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** A namespace that a names server holds. Each type and symbol is fetched when it is first needed, and then kept. */
export class RemoteNamespace extends Namespace {
  readonly abi: Abi;
  readonly #link: Link;
  readonly #id: bigint;
  readonly #rebuilder: Rebuilder;
  readonly #definitions = new Map<string, TypeDefinition | null>();
  readonly #byName = new Map<string, CSymbol | null>();
  readonly #byAddress = new Map<bigint, CSymbol | null>();
  readonly #sources = new Map<bigint, SourceLocation | null>();
  readonly #lines = new Map<string, bigint | null>();
  readonly #symbols = lazy(() => this.#ask(OP.enumsym)?.list(readSymbol) ?? []);
  readonly #types = lazy(() => {
    const types = new Set(baseTypes(this.abi).values());
    for (const definition of this.#ask(OP.enumtype)?.list(readDefinition) ?? []) {
      if (definition.kind === "base") continue;
      const { kind, name } = definition;
      this.#definitions.set(`${kind} ${name}`, definition);
      if (!MADE_UP.test(name)) types.add(this.#rebuilder.type({ kind, name }));
    }
    return types;
  });

  /** @internal */
  constructor(link: Link, id: bigint) {
    if (typeof link?.ask !== "function") throw notConstructible("RemoteNamespace", "connectNames()");
    super();
    this.#link = link;
    this.#id = id;
    this.abi = this.#askAbi();
    this.#rebuilder = new Rebuilder(this.abi, (kind, name) => this.#definition(kind, name));
  }

  /** The first address of the code for a line of source, or null. */
  addressOfLine(file: string, line: number): bigint | null {
    checkString("addressOfLine", file, "the path of a source file");
    const number = toCount(line, "line");
    if (number >= 2 ** 32) return null;
    const request = (out: Writer): Writer => out.text(file).u32(number);
    return cached(this.#lines, `${number} ${file}`, () => this.#ask(OP.lookpc, request)?.u64() ?? null);
  }

  /** Hangs up. What has not been fetched by then cannot be. */
  close(): void {
    this.#link.close();
  }

  typesNamed(name: string): Iterable<CType> {
    const base = baseTypes(this.abi).get(name);
    if (base) return [base];
    const [, keyword = "typedef", tag] = /^(?:(struct|class|union|enum) )?(.*)$/s.exec(name)!;
    const kind = (keyword === "class" ? "struct" : keyword) as NamedKind;
    return this.#definition(kind, tag) ? [this.#rebuilder.type({ kind, name: tag })] : [];
  }

  allTypes(): Iterable<CType> {
    return this.#types();
  }

  symbolsNamed(name: string): Iterable<CSymbol> {
    const symbol = cached(this.#byName, name, () =>
      this.#symbol(this.#ask(OP.looksym, (out) => out.text(String(name)))),
    );
    return symbol ? [symbol] : [];
  }

  *allSymbols(): Iterable<CSymbol> {
    // One request for every type is cheaper than one for each.
    this.#types();
    for (const record of this.#symbols()) if (!(record.flags & FLAG.inlined)) yield this.#rebuilder.symbol(record);
  }

  /** @internal */
  override symbolNames(): Iterable<string> {
    return this.#symbols().map(({ name }) => name);
  }

  symbolCovering(address: bigint): CSymbol | null {
    return cached(this.#byAddress, address, () => {
      const symbol = this.#symbol(this.#ask(OP.lookaddr, (out) => out.u64(address)));
      // L1's server takes an enum constant's value for an address.
      return symbol?.address === null ? null : symbol;
    });
  }

  /** @internal */
  override sourceAt(address: bigint): SourceLocation | null {
    return cached(this.#sources, address, () => {
      const reply = this.#ask(OP.looksrc, (out) => out.u64(address));
      return reply && { file: reply.text(), line: reply.u32() | 0, column: reply.u32() | 0 };
    });
  }

  #ask(op: number, write = (out: Writer): Writer => out): Reader | null {
    return this.#link.ask(op, write(new Writer().u64(this.#id)));
  }

  #symbol(reply: Reader | null): CSymbol | null {
    const record = reply && readSymbol(reply);
    return record && !(record.flags & FLAG.inlined) ? this.#rebuilder.symbol(record) : null;
  }

  #lookUp(type: TypeName): TypeDefinition | null {
    const reply = this.#ask(OP.looktype, (out) => writeTypeName(out, type));
    return reply && readDefinition(reply);
  }

  #definition(kind: NamedKind, name: string): TypeDefinition | null {
    return cached(this.#definitions, `${kind} ${name}`, () => this.#lookUp({ kind, name }));
  }

  #askAbi(): Abi {
    const repOf = (name: string): number => {
      const definition = this.#lookUp({ kind: "base", base: BASE_NAMES.indexOf(name) });
      return definition?.kind === "base" ? definition.rep : 0;
    };
    const [pointer, char, long] = ["pointer", "char", "long"].map((name) => integerRep(repOf(name)));
    if (!pointer || !char || !long) throw malformed("the base types have no sizes");
    const { littleEndian, size: pointerSize } = pointer;
    const maxAlignment = littleEndian && pointerSize === 4 && long.size === 4 ? 4 : 16;
    const abi = { littleEndian, pointerSize, longSize: long.size, charSigned: char.signed, maxAlignment };
    // Only the machine tells the format of long double. L1's server, which has none, dies if asked for it.
    const size = floatSize(repOf("long double"));
    const info = size ? this.#ask(OP.nsinfo) : null;
    if (!info) return { ...abi, longDouble: null };
    const [, , , , machine] = [info.text(), info.u8(), info.u8(), info.u8(), info.u32()];
    const architecture = architectureOf(machine, `machine ${machine}`);
    const formats = [architecture.longDoubleFor?.(pointerSize === 8 ? 8 : 4, 0), architecture.longDouble];
    const longDouble = [...formats, { format: "binary64", size: 8 } as const].find((one) => one?.size === size) ?? null;
    return { ...abi, maxAlignment: architecture.maxAlignment, longDouble };
  }
}

/** @internal As `connectNames`, but null if the server has no such file. */
export function findRemoteNames(address: string, path: string, timeout = USUAL_TIMEOUT_MS): RemoteNamespace | null {
  if (typeof path !== "string")
    throw new SeicentoError('Give the path of a file on the server, as in connectNames("localhost:30000", "a.names")');
  if (typeof timeout !== "number" || !(timeout > 0))
    throw new SeicentoError("The timeout must be a positive number of milliseconds");
  const link = openLink(parseEndpoint(address), Math.min(timeout, LONGEST_TIMEOUT_MS));
  let namespace: RemoteNamespace | null = null;
  try {
    const reply = link.ask(OP.names, new Writer().text(path));
    return (namespace = reply && new RemoteNamespace(link, reply.u64()));
  } finally {
    if (!namespace) link.close();
  }
}

/** The namespace of the file `path` on the names server at `host:port`, which has `timeout` ms for each answer. */
export function connectNames(address: string, path: string, options: { timeout?: number } = {}): RemoteNamespace {
  checkOptions("connectNames", options, ["timeout"]);
  const namespace = findRemoteNames(address, path, options.timeout);
  if (namespace) return namespace;
  throw new SeicentoError(
    `The names server at ${visible(address)} has no ${visible(path)}; give a path inside the folder that it serves`,
  );
}
