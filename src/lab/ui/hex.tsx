import type { Ref, VNode } from "preact";
import { useState } from "preact/hooks";
import type { BytePage, Path } from "../../explorer/messages.js";
import { useExploring } from "./context.js";
import { type Bounds, type ByteRow, type HexLayout, holds } from "./hex-layout.js";
import { usePages } from "./hooks.js";
import { eachRow, type ScrollControl, Scroller } from "./scroller.js";
import { hex, uniqueId } from "./text.js";

const GROUP = 8;
const TINTS = 8;
const UNITS = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/** Bytes that are coloured as one thing. Without a `tint` they are padding. */
export interface Patch extends Bounds {
  readonly tint?: number;
  readonly tooltip: string;
}

/** Gives the bytes of a page, or undefined while they are on their way. */
export type PageReader = (page: Bounds) => BytePage | undefined;

interface HexProps {
  readonly layout: HexLayout;
  readonly width: number;
  readonly rows: number;
  readonly control: Ref<ScrollControl>;
  readonly read: PageReader;
  /** The patches that touch some bytes. Where they overlap, the first gives the colour. */
  patchesIn(bounds: Bounds, page: BytePage): readonly Patch[];
  readonly lit?: Bounds | null;
  readonly chosen?: Bounds | null;
  readonly cursor: bigint | null;
  /** `extends` is true if the choice is to grow to `address`. */
  onChoose(address: bigint, isExtending: boolean): void;
  onPoint?(address: bigint | null): void;
  onAdd?(): void;
}

/** The class that gives the `index`th of several things its colour. */
export function tintClass(index: number): string {
  return `sc-tint-${index % TINTS}`;
}

/** Reads the bytes of the place at `path`. */
export function usePageReader(path: Path): PageReader {
  const { ask, complain } = useExploring();
  const pageAt = usePages((key) => {
    const [address, length] = key.split("+");
    return ask(path, "bytes", { address, length: Number(length) });
  }, complain);
  return ({ start, end }) => pageAt(`${hex(start)}+${end - start}`);
}

function roughSize(size: bigint): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Number(size) || 1) / 10));
  return `${Number((Number(size) / 1024 ** power).toPrecision(4))} ${UNITS[power]}`;
}

function addressUnder({ target }: MouseEvent): bigint | null {
  const address = (target as HTMLElement).closest<HTMLElement>("[data-address]")?.dataset.address;
  return address ? BigInt(address) : null;
}

/** Rows of address, hex and text. */
export function Hex(props: HexProps): VNode {
  const { layout, width, rows, cursor, onChoose, onPoint } = props;
  const [id] = useState(uniqueId);
  const lastRow = layout.count > 0 ? (layout.row(layout.count - 1) as ByteRow) : null;
  const digits = Math.max(4, ((lastRow?.end ?? 1n) - 1n).toString(16).length);

  function drawBytes(row: ByteRow, index: number): VNode {
    const page = props.read(row.page);
    const patches = page ? props.patchesIn(row, page) : [];
    const cells = eachRow(0, width, (column) => {
      const address = row.origin + BigInt(column);
      const byte = holds(row, address) ? page?.bytes[Number(address - row.page.start)] : undefined;
      const patch = patches.find((candidate) => holds(candidate, address));
      const isChosen = holds(props.chosen, address);
      const classes = [
        byte === null ? "sc-unreadable" : byte === 0 && "sc-zero",
        patch && (patch.tint === undefined ? "sc-padding" : tintClass(patch.tint)),
        patch?.start === address && "sc-first",
        patch?.end === address + 1n && "sc-last",
        holds(props.lit, address) && "sc-lit",
        isChosen && "sc-chosen",
        address === cursor && "sc-cursor",
        column > 0 && column % GROUP === 0 && "sc-group",
      ];
      const isThere = holds(row, address);
      const shared = { class: classes.filter(Boolean).join(" "), title: patch?.tooltip, "data-address": hex(address) };
      return { address, byte, isChosen, shared: isThere ? shared : { class: classes.at(-1) || undefined } };
    });
    return (
      <div key={index} role="row" aria-rowindex={index + 1} class="sc-hex-row">
        <span role="rowheader" class="sc-hex-address">
          {row.origin.toString(16).padStart(digits, "0")}
        </span>
        <span role="presentation" class="sc-hex-digits">
          {cells.map(({ address, byte, isChosen, shared }) => (
            <span role="gridcell" id={address === cursor ? id : undefined} aria-selected={isChosen} {...shared}>
              {byte === null ? "??" : (byte?.toString(16).padStart(2, "0") ?? "")}
            </span>
          ))}
        </span>
        <span aria-hidden class="sc-hex-text">
          {cells.map(({ byte, shared }) => (
            <span {...shared}>
              {byte === undefined ? "" : byte && byte > 31 && byte < 127 ? String.fromCharCode(byte) : "·"}
            </span>
          ))}
        </span>
      </div>
    );
  }

  function drawRow(index: number): VNode {
    const row = layout.row(index);
    if (typeof row !== "bigint") return drawBytes(row, index);
    return (
      <div key={index} role="row" aria-rowindex={index + 1} class="sc-hex-row sc-hex-gap">
        <span role="gridcell">{roughSize(row)} not mapped</span>
      </div>
    );
  }

  function onKeyDown(event: KeyboardEvent): void {
    const page = width * (rows - 1);
    const distances: Record<string, number> = {
      ArrowLeft: -1,
      ArrowRight: 1,
      ArrowUp: -width,
      ArrowDown: width,
      PageUp: -page,
      PageDown: page,
      Home: -(2 ** 64),
      End: 2 ** 64,
    };
    if (event.key === "+") props.onAdd?.();
    if (!(event.key in distances) || !lastRow) return;
    event.preventDefault();
    const from = cursor ?? props.chosen?.start ?? (layout.row(0) as ByteRow).start;
    onChoose(layout.moved(from, BigInt(distances[event.key])), event.shiftKey);
  }

  const header = (
    <div class="sc-heading sc-hex-row" aria-hidden>
      <span class="sc-hex-address">{" ".repeat(digits)}</span>
      <span class="sc-hex-digits">
        {eachRow(0, width, (column) => (
          <span class={column > 0 && column % GROUP === 0 ? "sc-group" : undefined}>{column.toString(16)}</span>
        ))}
      </span>
    </div>
  );
  return (
    <Scroller
      class="sc-hex"
      role="grid"
      aria-label="Bytes"
      aria-rowcount={layout.count}
      aria-activedescendant={cursor === null ? undefined : id}
      count={layout.count}
      rows={rows}
      control={props.control}
      header={header}
      onKeyDown={onKeyDown}
      onMouseDown={(event) => {
        const address = addressUnder(event);
        if (address !== null && event.button === 0) onChoose(address, event.shiftKey);
      }}
      onMouseOver={(event) => {
        const address = addressUnder(event);
        onPoint?.(address);
        if (address !== null && event.buttons === 1) onChoose(address, true);
      }}
      onMouseLeave={() => onPoint?.(null)}
    >
      {(start, end) => eachRow(start, end, drawRow)}
    </Scroller>
  );
}
