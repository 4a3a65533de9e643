/** A run of registers of one size, stored one after another. A name that starts with `_` is only padding. */
export interface RegisterRun {
  readonly names: readonly string[];
  readonly size: number;
}

/** The code that returns from a signal handler, and where it finds the interrupted registers. */
export interface SignalTrampoline {
  /** Its instructions in hex, as stored on this machine in its usual byte order. */
  readonly code: string;
  /** From the stack pointer to the saved registers. */
  readonly offset: number;
  readonly saved: RegisterRun;
}

/** The facts that unwinding needs. Each format numbers registers its own way, so everything is mapped by name. */
export interface RegisterFacts {
  /** The size of a general register, which tells RISC-V 64 from RISC-V 32. */
  readonly wordSize: number;
  readonly pc: string;
  readonly sp: string;
  /** Where a call leaves the return address; null if it pushes it. */
  readonly link: string | null;
  /** Names by DWARF number. */
  readonly dwarf: Readonly<Record<number, string>>;
  /** Registers that a call keeps. All others are unknown in outer frames. */
  readonly preserved: readonly string[];
  /** The general registers as `NT_PRSTATUS` holds them. */
  readonly coreLayout: readonly RegisterRun[];
  /** How far above the caller's stack pointer the canonical frame address is. */
  readonly frameAddressBias?: number;
  /** How a `float` sits in a floating-point register, if not in its low bits. */
  readonly floatInRegister?: "as double" | "high half";
  /** The chain of frames: offsets from `register` to the caller's value of it, the return address and the caller's stack. */
  readonly frameChain:
    | { readonly register: string; readonly previous: number; readonly returnAddress: number; readonly stack: number }
    | { readonly returnAddressInCaller: number };
  readonly signalTrampolines: readonly SignalTrampoline[];
  /** How glibc arranges thread-local storage. */
  readonly threadLocal: {
    /** The thread pointer, high part first if it is in two registers. */
    readonly pointer: readonly string[];
    /** From the thread pointer to the word that points to the vector of blocks. */
    readonly vectorAt: number;
    /** Static blocks are below the thread pointer if this is null, and otherwise counted up from this offset. */
    readonly blocksFrom: number | null;
  };
}

/** Names from a list such as "r0-3 sp", with each range spelt out. */
export function registerNames(list: string): string[] {
  return list.split(" ").flatMap((item) => {
    const [, prefix, first, last] = /^(\D+)(\d+)-(\d+)$/.exec(item) ?? [];
    return prefix
      ? Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => prefix + (Number(first) + index))
      : [item];
  });
}

/** The registers in `list`, each of `size` bytes. */
export function registerRun(size: number, list: string): RegisterRun {
  return { names: registerNames(list), size };
}

/** Names by number, from lists keyed by the number of their first. */
export function numbered(lists: Record<number, string>): Record<number, string> {
  return Object.fromEntries(
    Object.entries(lists).flatMap(([first, list]) =>
      registerNames(list).map((name, index) => [Number(first) + index, name]),
    ),
  );
}
