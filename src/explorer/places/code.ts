import { hexDigits } from "../../bytes/integers.js";
import { symbolHolding } from "../../ctypes/symbol-extent.js";
import { disassemble, nameAt, sourceText } from "../../display/disassembly/disassemble.js";
import type { Disassembly, Instruction } from "../../display/disassembly/disassembly.js";
import { titleLine } from "../../display/render/pieces.js";
import type { Domain } from "../../domain/domain.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import type { CodeLine, CodeView } from "../messages.js";
import { codeOnly, addressLiteral, indexIn, literal, type Place } from "../place.js";
import { plainText, textOf } from "../text.js";
import type { NamedDomain } from "./address.js";

const MOST_LINES = 8000;
const COUNT_FROM_AN_ADDRESS = 200;

interface CodeOptions {
  readonly hasSource?: boolean;
  /** An address whose instruction is to be marked, in place of a frame's. */
  readonly marked?: bigint;
}

function codeView(listing: Disassembly, domain: Domain, { hasSource = true, marked }: CodeOptions): CodeView {
  const all = listing.instructions.toArray();
  const isCurrent = ({ address, bytes, current }: Instruction): boolean =>
    marked === undefined ? current : address <= marked && marked < address + BigInt(bytes.length);
  const first = Math.max(0, Math.min(all.findIndex(isCurrent) - MOST_LINES / 2, all.length - MOST_LINES));
  const rows = all.slice(first, first + MOST_LINES);
  const textAt = sourceText(domain);
  const lines = rows.map((row, index): CodeLine => {
    const previous = rows[index - 1];
    const startsLine = hasSource && row.file && row.line && (row.file !== previous?.file || row.line !== previous.line);
    return {
      step: String(first + index),
      address: hex(row.address),
      bytes: hexDigits(row.bytes).replaceAll(" ", ""),
      mnemonic: row.mnemonic,
      operands: row.operands,
      ...(row.target !== null && { target: hex(row.target) }),
      ...(row.symbol && { symbol: plainText(row.symbol).slice(0, 160) }),
      ...(isCurrent(row) && { isCurrent: true }),
      ...(startsLine && {
        source: {
          place: plainText(`${row.file!.split("/").at(-1)}:${row.line}`),
          text: plainText((textAt(row) ?? "").trim().replaceAll("\t", " ")),
        },
      }),
    };
  });
  const name = all.length > 0 ? (nameAt(domain, all[0].address) ?? hex(all[0].address)) : "";
  // The picture has already found what is worth a warning, such as memory that cannot be read.
  const warnings = String(listing).match(/^Warning: .*/gm) ?? [];
  const cut = rows.length < all.length ? [`${plural(rows.length, "instruction")} are here.`] : [];
  const title = textOf(titleLine(name, plural(all.length, "instruction")));
  return { kind: "code", title, lines, notes: [...cut, ...warnings] };
}

/** Machine code that has been read, where `code` gives `listing`. */
export function codePlace(listing: Disassembly, domain: Domain, code: string, options: CodeOptions = {}): Place {
  return {
    kind: "code",
    code,
    domains: [domain],
    view: () => codeView(listing, domain, options),
    step: (step) => codeOnly(`${code}.instructions.at(${indexIn(step)})`),
  };
}

/** The function that holds `address`, or if its name would not lead back to it, the code from there on. */
export function codeAt(named: NamedDomain, address: bigint): Place {
  const { domain } = named;
  const symbol = symbolHolding(domain, address)?.symbol;
  const whole = attempt(
    () => (symbol?.size && domain.variable(symbol.name).address === symbol.address ? symbol.name : null),
    () => null,
  );
  const listing = whole ? disassemble(domain, whole) : disassemble(domain, address, { count: COUNT_FROM_AN_ADDRESS });
  const where = whole ? literal(whole) : `${addressLiteral(address)}, { count: ${COUNT_FROM_AN_ADDRESS} }`;
  return codePlace(listing, domain, `disassemble(${named.code}, ${where})`, { marked: address });
}
