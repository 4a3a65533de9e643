// Text from a target. It only ever becomes text nodes and attribute values.
import type { ComponentChildren, VNode } from "preact";
import type { Path, Text } from "../../explorer/messages.js";
import { useExploring } from "./context.js";

/** The address that some text starts with. That of a C++ reference follows an at sign. */
export const LEADING_ADDRESS = /^@?(0x[\da-f]{1,16})\b/;

let lastId = 0;

/** An id that no other element on the page has. */
export function uniqueId(): string {
  return `seicento-${++lastId}`;
}

/** An address as `0x…`. */
export function hex(address: bigint): string {
  return `0x${address.toString(16)}`;
}

/** "1 row", "1,000 rows". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

/** `text` without its colours. */
export function plain(text: Text): string {
  return text.map((run) => run.text).join("");
}

/** An address that says what it is when clicked. In a row it is reached by the row's keys, and not by Tab. */
export function Address(props: {
  path: Path;
  address: string;
  isTabStop?: boolean;
  children?: ComponentChildren;
}): VNode {
  const { explain } = useExploring();
  return (
    <button
      type="button"
      class="sc-address"
      tabIndex={props.isTabStop ? 0 : -1}
      aria-haspopup="dialog"
      onClick={({ currentTarget }) => explain(currentTarget, props.path, props.address)}
    >
      {props.children ?? props.address}
    </button>
  );
}

/** Coloured text. With `path`, its addresses can be clicked. */
export function Line({ text, path }: { text: Text; path?: Path }): VNode {
  const runs = text.map(({ text: words, ink, tooltip }) => {
    const [link = "", address] = (ink === "address" && path && LEADING_ADDRESS.exec(words)) || [];
    return (
      <span class={ink && `sc-${ink}-ink`} title={tooltip}>
        {address && (
          <Address path={path!} address={address}>
            {link}
          </Address>
        )}
        {words.slice(link.length)}
      </span>
    );
  });
  return <>{runs}</>;
}

/** Clicks the first address in the element with `id`, and says whether there was one. */
export function clickAddressIn(id: string): boolean {
  const address = document.getElementById(id)?.querySelector<HTMLElement>(".sc-address");
  address?.click();
  return Boolean(address);
}

/** Remarks under a view. */
export function Notes({ notes }: { notes: readonly string[] }): VNode {
  return (
    <>
      {notes.map((note) => (
        <div class="sc-note">{note}</div>
      ))}
    </>
  );
}
