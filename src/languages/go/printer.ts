// The printer for Go's maps, channels and interfaces. Slices and strings are in domain/slices.ts.
import type { CType } from "../../ctypes/types.js";
import { printerOf, tagOf, type Reader } from "../layout.js";
import { readChannel } from "./channels.js";
import { readInterface } from "./interfaces.js";
import { readBucketMap, readSwissMap } from "./maps.js";

/** A map or a channel is a pointer to a struct that the linker makes for its types. */
const POINTER_READERS = new Map<string, Reader>([
  ["map", readSwissMap],
  ["hash", readBucketMap],
  ["hchan", readChannel],
]);

function readerFor(type: CType): Reader | undefined {
  if (type.language !== "go") return undefined;
  if (type.kind === "pointer") return POINTER_READERS.get(/^(\w+)</.exec(tagOf(type.target))?.[1] ?? "");
  return /^runtime\.[ei]face$/.test(tagOf(type)) ? readInterface : undefined;
}

/** Reads the maps, channels and interfaces of Go. */
export const GO_PRINTER = printerOf(readerFor);
