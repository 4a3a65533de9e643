import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { AddressView, Path } from "../../explorer/messages.js";
import { jumpFrom, useExploring, useLoaded } from "./context.js";

const GAP = 6;

/** An address that was clicked. */
export interface Clicked {
  readonly anchor: Element;
  readonly path: Path;
  readonly address: string;
}

/** Says what an address is, and offers its bytes or its code. It is in the top layer, so no cell clips it. */
export function AddressPopover({ anchor, path, address, onClose }: Clicked & { onClose(): void }): VNode {
  const { ask, openBelow, addAsCell } = useExploring();
  const box = useRef<HTMLDivElement>(null);
  const own = jumpFrom(path, { to: "address", address });
  const { value, problem } = useLoaded(address, () => ask(own, "view", {}) as Promise<AddressView>);

  useLayoutEffect(() => {
    const popover = box.current!;
    if (!popover.matches(":popover-open")) popover.showPopover();
    const { left, top, bottom } = anchor.getBoundingClientRect();
    const fitsBelow = bottom + GAP + popover.offsetHeight < innerHeight;
    popover.style.left = `${Math.max(GAP, Math.min(left, innerWidth - popover.offsetWidth - GAP))}px`;
    popover.style.top = `${fitsBelow ? bottom + GAP : top - GAP - popover.offsetHeight}px`;
    (popover.querySelector("button") ?? popover).focus({ preventScroll: true });
  }, [value, problem]);

  function close(): void {
    (anchor.closest<HTMLElement>(".sc-scroller") ?? (anchor as HTMLElement)).focus({ preventScroll: true });
    onClose();
  }

  function open(to: "bytes" | "code", domain: number, description: string): void {
    close();
    openBelow(jumpFrom(path, { to, address, domain }), `${address}: ${description}`);
  }

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== "Escape") return;
    event.preventDefault();
    close();
  }

  return (
    <div
      ref={box}
      popover="auto"
      role="dialog"
      aria-label={`Address ${address}`}
      class="sc-popover"
      tabIndex={-1}
      onToggle={({ newState }) => newState === "closed" && onClose()}
      onKeyDown={onKeyDown}
    >
      <div class="sc-code sc-address-ink">{address}</div>
      {!value && <div class="sc-faint-ink">{problem ?? "Waiting for the kernel…"}</div>}
      {value?.meanings.map(({ domain, where, description, hasBytes, hasCode }) => (
        <div class="sc-meaning">
          <div class="sc-code">
            {value.meanings.length > 1 && <span class="sc-faint-ink">in {where}: </span>}
            {description}
          </div>
          <div class="sc-actions">
            {hasBytes && <button onClick={() => open("bytes", domain, description)}>Bytes</button>}
            {hasCode && <button onClick={() => open("code", domain, description)}>Code</button>}
            <button onClick={() => (close(), addAsCell({ path: jumpFrom(path, { to: "address", address, domain }) }))}>
              Add as cell
            </button>
            {value.meanings.length === 1 && <span class="sc-faint-ink sc-where">in {where}</span>}
          </div>
        </div>
      ))}
    </div>
  );
}
