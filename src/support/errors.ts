import { hex } from "./numbers.js";
import { isConvertible } from "./text.js";

/** The base of every error Seicento throws. Its message says what went wrong, where, and what to try. */
export class SeicentoError extends Error {
  constructor(message: string, options?: { cause?: unknown }) {
    if (!isConvertible(message)) throw new SeicentoError("The message of an error must be a string");
    super(message, options);
    this.name = new.target.name;
  }
}

/** Thrown for memory that cannot be read or written. Such memory never reads as zero. */
export class MemoryFault extends SeicentoError {
  /** The first address that could not be reached. */
  readonly address: bigint;
  /** Why not, as in "nothing is mapped there". */
  readonly reason: string;

  constructor(address: bigint, reason = "nothing is mapped there") {
    if ((typeof address !== "bigint" && typeof address !== "number") || !isConvertible(reason))
      throw new SeicentoError(
        'A MemoryFault needs an address and a reason, as in new MemoryFault(16n, "it is unplugged")',
      );
    super(`Cannot access memory at ${hex(address)}: ${reason}`);
    this.address = address;
    this.reason = reason;
  }
}

/** Memory that the process had, but that its recording does not. */
export class UnrecordedFault extends MemoryFault {
  constructor(address: bigint) {
    super(address, "it is not in the recording, which holds only what was used after record()");
    this.name = "MemoryFault";
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `action`, turning a `SeicentoError` into `fallback`'s result. Any other error is a bug and passes through. */
export function attempt<T, F>(action: () => T, fallback: (error: SeicentoError) => F): T | F {
  try {
    return action();
  } catch (error) {
    if (error instanceof SeicentoError) return fallback(error);
    throw error;
  }
}

/** Runs `action`, which takes `resource` over, and closes `resource` if it throws. */
export function closeOnError<T>(resource: { close(): void }, action: () => T): T {
  try {
    return action();
  } catch (error) {
    resource.close();
    throw error;
  }
}
