import path from "node:path";
import { SeicentoError } from "../support/errors.js";
import { decodeText, encodeText } from "../support/text.js";
import type { Catalogue, Served } from "./catalogue.js";
import { readTypeName, writeDefinition, writeSymbol } from "./records.js";
import { NOT_FOUND, OP, Reader, Writer, type Message } from "./wire.js";

const VERSION = "sctl-2015-08:x86-linux-2012";
/** No request but a ping has reason to be longer, and decoding one that is would hold up other clients. */
const LONGEST_QUESTION = 2 ** 20;

/** The requests that Cinquecento's client can send and that we do not answer, by their op. */
const UNANSWERED: Record<number, string | undefined> = {
  52: "enumloc",
  58: "unwind1",
  66: "matchsyms",
  68: "lookaddrs",
};

/** Answers a request about one namespace; null means "not found". */
type Query = (served: Served, input: Reader, out: Writer) => Writer | null;

const QUERIES: Record<number, Query | undefined> = {
  [OP.looksym]({ namespace, describer }, input, out) {
    const symbol = namespace.findSymbol(input.text());
    return symbol && writeSymbol(out, describer.symbol(symbol));
  },
  [OP.lookaddr]({ namespace, describer }, input, out) {
    const symbol = namespace.symbolAt(input.u64());
    return symbol && writeSymbol(out, describer.symbol(symbol));
  },
  [OP.looktype]({ describer }, input, out) {
    const definition = describer.definition(readTypeName(input));
    return definition && writeDefinition(out, definition);
  },
  [OP.enumsym]: ({ describer }, _, out) => out.list(describer.symbols(), writeSymbol),
  [OP.enumtype]: ({ describer }, _, out) => out.list(describer.definitions(), writeDefinition),
  [OP.looksrc]({ namespace }, input, out) {
    const place = namespace.sourceAt(input.u64());
    return (
      place &&
      out
        .text(place.file)
        .u32(place.line)
        .u32(place.column ?? 0)
    );
  },
  [OP.lookpc]({ namespace }, input, out) {
    const [file, wanted] = [input.text(), input.u32()];
    let least: bigint | null = null;
    for (const { line, address } of namespace.lineAddresses(file))
      if (line === wanted && (least === null || address < least)) least = address;
    return least === null ? null : out.u64(least);
  },
  [OP.nsinfo]({ path, namespace: { abi }, elf }, _, out) {
    out
      .text(path)
      .u8(abi.pointerSize === 8 ? 2 : 1)
      .u8(abi.littleEndian ? 1 : 2);
    return out
      .u8(elf?.header.osAbi ?? 0)
      .u32(elf?.header.machine ?? 0)
      .u64(elf?.loadSegments[0]?.address ?? 0);
  },
};

function reply(catalogue: Catalogue, { op, body }: Message): Writer | null {
  const [input, out] = [new Reader(body), new Writer()];
  if (op === OP.ping) return out.u64(body.length);
  if (body.length > LONGEST_QUESTION) throw new SeicentoError("request too long");
  if (op === OP.version) {
    if (!decodeText(body).startsWith("sctl-")) throw new SeicentoError("unsupported version");
    return out.raw(encodeText(VERSION));
  }
  if (op === OP.names) {
    const served = catalogue.open(input.text());
    return served && out.u64(served.id);
  }
  const query = QUERIES[op];
  if (!query) {
    const detail = UNANSWERED[op] ? `: this server does not answer ${UNANSWERED[op]}` : "";
    throw new SeicentoError(`unsupported request ${op}${detail}`);
  }
  return query(catalogue.get(input.u64()), input, out);
}

/** The reply to any request. A failure that is not the client's to know about goes to `report`. */
export function answer(catalogue: Catalogue, request: Message, report: (error: unknown) => void): Message {
  const { op, tag } = request;
  let text = NOT_FOUND;
  try {
    const out = reply(catalogue, request);
    if (out) return { op: op + 1, tag, body: out.bytes };
  } catch (error) {
    if (error instanceof SeicentoError) {
      // Where the served folder is on this machine is not for the client to see.
      text = error.message.replaceAll(path.join(catalogue.folder, path.sep), "");
    } else {
      text = "internal error";
      report(error);
    }
  }
  return { op: OP.error, tag, body: encodeText(text) };
}
