// `symbolAt` may give a symbol that only comes before an address. This says whether the address is really in it.
import type { CSymbol, Namespace } from "./namespace.js";

/** A symbol, and how far into it an address is. */
export interface SymbolOffset {
  readonly symbol: CSymbol;
  readonly offset: bigint;
}

/** Whether `address` is in a symbol. One with no size holds only its own address. */
export function symbolHolds(symbol: Pick<CSymbol, "address" | "size">, address: bigint): boolean {
  const start = symbol.address;
  if (start === null || address < start) return false;
  // The size is asked for last, because a recording has it only if it was needed.
  return address === start || address < start + (symbol.size ?? 0n);
}

/** The symbol of a domain or namespace that holds `address`, or null. */
export function symbolHolding(symbols: Pick<Namespace, "symbolAt">, address: bigint): SymbolOffset | null {
  const symbol = symbols.symbolAt(address);
  return symbol && symbolHolds(symbol, address) ? { symbol, offset: address - symbol.address! } : null;
}
