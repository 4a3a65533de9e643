import type { Html } from "../render/html.js";
import type { Span } from "./hex-view.js";

/** Something that has bytes to show. */
export interface ByteSource {
  readonly title?: Html;
  readonly remark?: string;
  readonly origin: bigint;
  readonly size: number;
  /** Whether the bytes after `size` can be asked for. */
  readonly continues?: boolean;
  read(offset: number, length: number): (number | null)[];
  spans?(start: number, end: number): Span[];
}
