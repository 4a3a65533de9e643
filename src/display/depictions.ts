// Remembers what each picture and bundle shows, so that the explorer can go on from where a drawing stops.

import type { Domain } from "../domain/domain.js";
import type { Value } from "../domain/value.js";
import type { AddressSpace } from "../memory/address-space.js";
import type { MimeBundle } from "./render/output.js";
import type { Picture } from "./render/picture.js";
import type { ByteSource } from "./values/byte-source.js";

/**
 * What a picture was made from. `view` is the function that made it, and `of` is that function's first argument, unless
 * the picture itself has all that is needed.
 */
export type Depiction = { readonly of?: unknown } & (
  | {
      readonly view: "tree";
      readonly options: { readonly depth?: number; readonly open?: number; readonly raw?: boolean };
    }
  | { readonly view: "pointerGraph"; readonly boxes: readonly Value[] }
  | { readonly view: "disassemble"; readonly domain: Domain; readonly hasSource: boolean }
  | { readonly view: "anatomy" | "memoryMap" }
  | {
      readonly view: "hexdump";
      readonly source: ByteSource;
      /** Given if the subject is all of some memory. */
      readonly memory?: AddressSpace;
      readonly offset: number;
      /** Null unless a length was asked for. */
      readonly length: number | null;
      readonly width: number;
    }
);

const depictions = new WeakMap<object, Depiction>();
const subjects = new WeakMap<MimeBundle, object>();

/** Notes what `picture` was made from, and returns it. */
export function depicting<Drawn extends Picture>(picture: Drawn, depiction: Depiction): Drawn {
  depictions.set(picture, depiction);
  return picture;
}

/** What `subject` was made from, if it is a picture that says. */
export function depictionOf(subject: object): Depiction | undefined {
  return depictions.get(subject);
}

/** Notes that `bundle` is one of our views of `subject`, and returns it. */
export function showing(bundle: MimeBundle, subject: object): MimeBundle {
  subjects.set(bundle, subject);
  return bundle;
}

/** What `bundle` shows, if it is one of our views. */
export function subjectOf(bundle: MimeBundle): object | undefined {
  return subjects.get(bundle);
}
