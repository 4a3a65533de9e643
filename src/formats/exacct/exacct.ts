import { Catalog } from "./catalog.js";
import { EXPORTED } from "./constants.js";
import { Group, Item, pack } from "./objects.js";
import { open } from "./open.js";
import { unpack } from "./unpack.js";

type Characters<Text> = Text extends `${infer First}${infer Rest}` ? First | Characters<Rest> : never;
type Except<Excluded> = Exclude<Characters<"ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_">, Excluded>;
/** Any start but `EXT_` and `EXD_`, so that the type checker still catches a misspelling of a built-in constant. */
type OwnStart = Except<"E"> | `E${Except<"X">}` | `EX${Except<"T" | "D">}` | `EX${"T" | "D"}${Except<"_">}`;

/** The constants that `Catalog.register` may have exported, such as `MYCAT_FIRST`. */
export interface Registered {
  readonly [name: `${OwnStart}${Uppercase<string>}`]: number;
}

/** Solaris extended accounting: its files, objects and catalog tags, and the `EXT_`, `EXC_`, `EXD_` and other constants. */
export const exacct = Object.assign(EXPORTED, { open, pack, unpack, Catalog, Item, Group }, {} as Registered);
