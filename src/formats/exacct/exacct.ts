import { Catalog } from "./catalog.js";
import { EXPORTED } from "./constants.js";
import { Group, Item, pack } from "./objects.js";
import { open } from "./open.js";
import { unpack } from "./unpack.js";

/** Solaris extended accounting: its files, objects and catalog tags, and the `EXT_`, `EXC_`, `EXD_` and other constants. */
export const exacct = Object.assign(EXPORTED, { open, pack, unpack, Catalog, Item, Group });
