// What every view can ask of the output that it is in.
import { createContext } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";
import type { Jump, Path, Query, Questions } from "../../explorer/messages.js";
import type { Connection } from "../host/connection.js";

/** A piece of a line of source, with the class that colours it. */
export interface Token {
  readonly text: string;
  readonly className?: string;
}

/** The notebook or console that an output is in. */
export interface Host {
  readonly connection: Connection | null;
  addCell(code: string): void;
  highlight(lines: readonly string[], file: string): Promise<Token[][]>;
}

/** What "Add as cell" would add. */
export interface Choice {
  readonly path: Path;
  readonly query?: Query;
}

/** The services of an output. */
export interface Exploring {
  readonly host: Host;
  /** The output's saved HTML, sanitised. */
  readonly saved: HTMLElement;
  /** Rejects with the reason if there is no answer. */
  ask<Ask extends keyof Questions>(
    path: Path,
    ask: Ask,
    question: Parameters<Questions[Ask]>[0],
  ): Promise<ReturnType<Questions[Ask]>>;
  choose(choice: Choice): void;
  addAsCell(choice: Choice): void;
  /** Says what `address` is, beside `anchor`. */
  explain(anchor: Element, path: Path, address: string): void;
  /** Shows a place under the output's own view. */
  openBelow(path: Path, title: string): void;
  /** Tells the reader of something that went wrong. */
  complain(error: unknown): void;
}

/** Carries `Exploring` down to the views. */
export const ExploringContext = createContext<Exploring>(null as never);

/** The services of the output that a component is in. */
export function useExploring(): Exploring {
  return useContext(ExploringContext);
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** `path` and then `jump`. Addresses are absolute, so a later jump replaces an earlier one, and keeps its domain. */
export function jumpFrom(path: Path, jump: Jump): Path {
  const earlier = path.findIndex((step) => typeof step !== "string");
  if (earlier < 0) return [...path, jump];
  return [...path.slice(0, earlier), { ...jump, domain: (path[earlier] as Jump).domain ?? jump.domain }];
}

/** What `load` came to for the `key` that it is given with. While another key loads, the last outcome stays. */
export function useLoaded<Value>(
  key: string,
  load: () => Promise<Value>,
): { key?: string; value?: Value; problem?: string } {
  const [outcome, setOutcome] = useState({});
  useEffect(() => {
    let isWanted = true;
    load().then(
      (value) => isWanted && setOutcome({ key, value }),
      (error) => isWanted && setOutcome({ key, problem: messageOf(error) }),
    );
    return () => void (isWanted = false);
  }, [key]);
  return outcome;
}
