import type { CSymbol } from "../../../ctypes/namespace.js";
import type { CType } from "../../../ctypes/types.js";

/** Where a symbol is and what kind it is, which is enough to look for its type. */
export type PlacedSymbol = Pick<CSymbol, "kind" | "address" | "size">;

/** One format's account of a module's types and symbols. It reads nothing until asked, and its addresses are biased. */
export interface TypeSource {
  /** False if it has only the names and places of symbols, and not their types. */
  readonly describesSymbols: boolean;
  /** Each different type called `name`, best first and no sooner than asked for. */
  typesNamed(name: string): Iterable<CType>;
  /** One type for each name. */
  allTypes(): Iterable<CType>;
  /** The names of its types. With `like`, it may leave out those that could not be what that was meant as. */
  typeNames(like?: string): Iterable<string>;
  /** Every symbol called `name`, best first and no sooner than asked for. */
  symbolsNamed(name: string): Iterable<CSymbol>;
  /** Finishes one of those. It is asked only for the symbols that no earlier source had, which saves work. */
  complete?(symbol: CSymbol): CSymbol;
  allSymbols(): Iterable<CSymbol>;
  symbolNames(): Iterable<string>;
  symbolCovering(address: bigint): CSymbol | null;
  /** The first definition of exactly `name`, for a type that is only declared somewhere else. */
  definition?(name: string): CType | null;
  /** The type of a symbol that another source found, whose source name is `name`. */
  typeOfSymbol?(symbol: PlacedSymbol, name: string): CType | null;
  /** The type whose vtable or type descriptor is at `address`. */
  typeDescribedAt?(address: bigint): CType | null;
  /** A constant that `name` means only if no source has a symbol of that name. */
  fallbackConstant?(name: string): CSymbol | null;
}
