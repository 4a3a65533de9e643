import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { BytePage, BytesView, Field, Path } from "../../explorer/messages.js";
import { jumpFrom, useExploring } from "../ui/context.js";
import { type Bounds, boundsOf, type ByteRow, HexLayout, holds } from "../ui/hex-layout.js";
import { Hex, type Patch, tintClass, usePageReader } from "../ui/hex.js";
import { eachRow, type ScrollControl } from "../ui/scroller.js";
import { Address, counted, hex, Line, Notes, plain } from "../ui/text.js";

const ROWS_IN_VIEW = 16;
const MOST_LEGEND_ROWS = 200;

function patchesOf({ fields }: BytePage): (Patch & { field: Field })[] {
  return fields.map((field, index) => {
    const tooltip = `${field.name} = ${plain(field.value)}`;
    return { ...boundsOf(field), field, tint: field.isPadding ? undefined : index, tooltip };
  });
}

/** What the bytes at the cursor are, if they are read as each kind of number. */
function Readings({ bytes, view, path }: { bytes: readonly number[]; view: BytesView; path: Path }): VNode {
  const data = new DataView(Uint8Array.from(bytes).buffer);
  const { littleEndian, pointerSize } = view;
  const unsigned = (size: number): bigint => {
    const part = bytes.slice(0, size);
    return (littleEndian ? part.reverse() : part).reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  };
  const readings: [string, VNode | string][] = [1, 2, 4, 8]
    .filter((size) => size <= bytes.length)
    .map((size) => {
      const [whole, signed] = [unsigned(size), BigInt.asIntN(size * 8, unsigned(size))];
      return [`int${size * 8}`, signed < 0n && size < 8 ? `${signed} or ${whole}` : String(signed)];
    });
  if (bytes.length >= 4) readings.push(["float", String(Number(data.getFloat32(0, littleEndian).toPrecision(7)))]);
  if (bytes.length >= 8) readings.push(["double", String(Number(data.getFloat64(0, littleEndian).toPrecision(15)))]);
  if (pointerSize && bytes.length >= pointerSize)
    readings.push(["pointer", <Address path={path} address={hex(unsigned(pointerSize))} isTabStop />]);
  return <dl aria-label="Readings">{readings.map(([name, reading]) => [<dt>{name}</dt>, <dd>{reading}</dd>])}</dl>;
}

/** Memory to scroll through, with its fields or what the chosen bytes read as beside it. */
export function Bytes({ view, path }: { view: BytesView; path: Path }): VNode {
  const { ask, choose, addAsCell, openBelow, complain } = useExploring();
  const control = useRef<ScrollControl>(null);
  const read = usePageReader(path);
  const layout = useMemo(() => {
    const ranges = view.ranges.map(([start, end]) => ({ start: BigInt(start), end: BigInt(end) }));
    return new HexLayout(ranges, view.width, view.isMemory);
  }, []);
  const first = boundsOf(view.chosen);
  const [chosen, setChosen] = useState<Bounds>(first);
  const [[anchor, cursor], setEnds] = useState([first.start, first.start]);
  const [lit, setLit] = useState<Bounds | null>(null);
  useLayoutEffect(() => control.current!.reveal(layout.indexOf(first.start) ?? 0, "start"), []);

  const pathOf = ({ start, end }: Bounds): Path => [...path, `${hex(start)}+${end - start > 1n ? end - start : 256}`];

  function chooseBytes(from: bigint, to: bigint, where?: "start"): void {
    const bounds = from < to ? { start: from, end: to + 1n } : { start: to, end: from + 1n };
    setEnds([from, to]);
    setChosen(bounds);
    choose({ path: pathOf(bounds) });
    control.current!.reveal(layout.indexOf(to) ?? 0, where);
  }

  async function goTo(typed: string): Promise<void> {
    const isNumber = /^(0x[\da-f]{1,16}|\d[\da-f]{0,15})n?$/i.test(typed);
    const address = isNumber ? `0x${typed.replace(/^0x|n$/gi, "")}` : await ask(path, "find", { name: typed });
    if (layout.indexOf(BigInt(address)) !== null) chooseBytes(BigInt(address), BigInt(address), "start");
    else if (view.pointerSize) openBelow(jumpFrom(path, { to: "bytes", address }), address);
    else throw new Error(`${address} is not among these bytes`);
  }

  const pageAt = (address: bigint): [ByteRow, BytePage | undefined] | [] => {
    const index = layout.indexOf(address);
    const row = index === null ? null : (layout.row(index) as ByteRow);
    return row ? [row, read(row.page)] : [];
  };
  const from = chosen.end > chosen.start ? chosen.start : cursor;
  const following = eachRow(0, 8, (offset) => {
    const [row, page] = pageAt(from + BigInt(offset));
    return page?.bytes[Number(from + BigInt(offset) - row!.page.start)] ?? null;
  });
  const readable = following.slice(0, following.includes(null) ? following.indexOf(null) : undefined) as number[];
  const [, page] = pageAt(cursor);
  const legend = page ? patchesOf(page).slice(0, MOST_LEGEND_ROWS) : [];

  return (
    <div class="sc-bytes">
      <div class="sc-bar">
        <input
          type="text"
          aria-label="Go to"
          placeholder={view.pointerSize ? "Go to an address or symbol" : "Go to an offset, in hex"}
          onKeyDown={({ key, currentTarget: { value } }) =>
            key === "Enter" && value && goTo(value.trim()).catch(complain)
          }
        />
        <span class="sc-title sc-code">
          <Line text={view.title} />
        </span>
      </div>
      <div class="sc-beside">
        <Hex
          layout={layout}
          width={view.width}
          rows={ROWS_IN_VIEW}
          control={control}
          read={read}
          patchesIn={({ start, end }, bytes) =>
            patchesOf(bytes).filter((patch) => patch.start < end && patch.end > start)
          }
          lit={lit}
          chosen={chosen}
          cursor={cursor}
          onChoose={(address, isExtending) => chooseBytes(isExtending ? anchor : address, address)}
          onPoint={(address) => setLit((address !== null && legend.find((patch) => holds(patch, address))) || null)}
          onAdd={() => addAsCell({ path: pathOf(chosen) })}
        />
        <aside class="sc-aside">
          {legend.map((patch) => (
            <div
              class={`sc-row${lit?.start === patch.start && lit.end === patch.end ? " sc-lit" : ""}`}
              title={patch.tooltip}
              onMouseEnter={() => setLit(patch)}
              onMouseLeave={() => setLit(null)}
              onClick={() => chooseBytes(patch.end - 1n, patch.start)}
            >
              <span class={`sc-swatch ${patch.tint === undefined ? "sc-padding" : tintClass(patch.tint)}`} />
              {patch.field.name} <span class="sc-faint-ink">=</span> <Line text={patch.field.value} path={path} />
            </div>
          ))}
          <div class="sc-caption">
            {chosen.end - chosen.start > 1n && `${counted(Number(chosen.end - chosen.start), "byte")} `}
            {"at "}
            {view.pointerSize ? <Address path={path} address={hex(from)} isTabStop /> : hex(from)}
          </div>
          <Readings bytes={readable} view={view} path={path} />
        </aside>
      </div>
      <Notes notes={view.notes} />
    </div>
  );
}
