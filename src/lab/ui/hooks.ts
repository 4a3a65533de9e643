import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useReducer, useRef, useState } from "preact/hooks";

const MOST_PAGES_KEPT = 200;

/** A function that draws the component again. */
export function useRedraw(): () => void {
  const [, bump] = useReducer((count: number) => count + 1, 0);
  return bump as () => void;
}

/** `value`, once it has stayed the same for `delay` milliseconds. */
export function useSettled<Value>(value: Value, delay: number): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), delay);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}

/** The width of an element, or `usual` until it has one. */
export function useWidth(element: RefObject<HTMLElement | null>, usual: number): number {
  const [width, setWidth] = useState(usual);
  useLayoutEffect(() => {
    const measure = (): void => setWidth((known) => element.current?.clientWidth || known);
    const observer = new ResizeObserver(measure);
    observer.observe(element.current!);
    measure();
    return () => observer.disconnect();
  }, []);
  return width;
}

/**
 * Gives a function that returns the page with a key, or undefined while that is being fetched. Pages are fetched one at
 * a time, and only if the latest drawing still asked for them, so that a fast scroll does not leave a long queue.
 */
export function usePages<Page>(
  fetchPage: (key: string) => Promise<Page>,
  onError: (error: unknown) => void,
): (key: string) => Page | undefined {
  const redraw = useRedraw();
  const state = useRef({
    pages: new Map<string, Page>(),
    wanted: new Set<string>(),
    failed: new Set<string>(),
    isBusy: false,
  }).current;

  async function fetchNext(): Promise<void> {
    const key = [...state.wanted].find((wanted) => !state.failed.has(wanted));
    state.wanted.clear();
    if (key === undefined) return void (state.isBusy = false);
    try {
      state.pages.set(key, await fetchPage(key));
      if (state.pages.size > MOST_PAGES_KEPT) state.pages.delete(state.pages.keys().next().value!);
      // A page that has failed is tried again only once another has worked, or it would be asked for without end.
      state.failed.clear();
    } catch (error) {
      state.failed.add(key);
      return onError(error);
    } finally {
      state.isBusy = false;
    }
    // Drawing again asks for whatever is still missing.
    state.wanted.clear();
    redraw();
  }

  return (key) => {
    const page = state.pages.get(key);
    if (page !== undefined) return page;
    state.wanted.add(key);
    if (!state.isBusy) queueMicrotask(fetchNext);
    state.isBusy = true;
    return undefined;
  };
}
