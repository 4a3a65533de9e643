// The files that are open for reading, so that no output replaces one, under whatever name or link.
import type { Stats } from "node:fs";
import { SeicentoError } from "./errors.js";
import { visible } from "./text.js";

/** A file that is open. It must not refer to its reader, which could then never be collected. */
export interface OpenInput {
  readonly name: string;
  readonly identity: string;
  /** Counts its reads, which shows whether an output is being made from it. */
  reads: number;
}

const inputs = new Set<OpenInput>();
const ownOutputs = new Set<string>();

const identityOf = ({ dev, ino }: Stats): string => `${dev}:${ino}`;
/** Inode numbers are reused, so a file that may have been closed is known by its birth too. */
const lastingIdentityOf = (status: Stats): string => `${identityOf(status)}:${status.birthtimeMs}`;

/** Protects a file from outputs until `releaseInput`. */
export function holdInput(name: string, status: Stats): OpenInput {
  const input = { name, identity: identityOf(status), reads: 0 };
  inputs.add(input);
  return input;
}

/** Ends the protection that `holdInput` began. */
export function releaseInput(input: OpenInput): void {
  inputs.delete(input);
}

/** How many files are open, including those that are waiting to be collected. */
export function openInputCount(): number {
  return inputs.size;
}

/** Notes a file that this process made. */
export function noteOutput(status: Stats): void {
  ownOutputs.add(lastingIdentityOf(status));
}

/**
 * Throws if `existing`, which is about to be replaced, is open. A cell that saves a file and opens it can be run again,
 * so our own output passes, unless the new one is made from it: call the result to check that, once all is written.
 */
export function checkNotOpen(file: string, existing: Stats): () => void {
  const identity = identityOf(existing);
  const holders = [...inputs].filter((input) => input.identity === identity);
  function refuse(holder: OpenInput | undefined): void {
    if (!holder) return;
    const alias = holder.name === file ? "" : ` (as ${visible(holder.name)})`;
    throw new SeicentoError(
      `Cannot write ${visible(file)}: it is open as an input${alias}, so it was left alone. ` +
        "Choose another name, or close() it first",
    );
  }
  if (!ownOutputs.has(lastingIdentityOf(existing))) refuse(holders[0]);
  const before = holders.map(({ reads }) => reads);
  return () => refuse(holders.find(({ reads }, index) => reads !== before[index]));
}
