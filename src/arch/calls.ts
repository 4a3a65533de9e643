// Calling conventions, as far as finding a function's first arguments and its result needs them.

/** One number or pointer inside a value. A vector counts as one float. */
export interface Leaf {
  readonly kind: "integer" | "float" | "x87";
  readonly offset: number;
  readonly size: number;
}

/** What a convention needs to know of a result. */
export interface ResultShape {
  readonly size: number;
  /** Whether it is a number or a pointer, and not made of them. */
  readonly isScalar: boolean;
  readonly isComplex: boolean;
  /** Whether it must be in memory, like a C++ object with a destructor. It then has no leaves. */
  readonly needsAddress: boolean;
  readonly leaves: readonly Leaf[];
  /** The `e_flags` of the function's file. */
  readonly elfFlags: number;
}

/** Some bytes of a result, and the register whose low bits they are, unless `heldAs` says otherwise. */
export interface ResultPiece {
  readonly register: string;
  readonly offset: number;
  readonly size: number;
  readonly heldAs?: "x87" | "binary64" | "high half";
}

/** Where a result is once its function has returned; null if that cannot be told. */
export type ResultPlace = readonly ResultPiece[] | { readonly addressIn: string } | null;

/** How functions are called on one machine. */
export interface CallFacts {
  /** The registers of the first two arguments; none if they are on the stack, above the return address. */
  readonly argumentRegisters: readonly string[];
  result(shape: ResultShape): ResultPlace;
}

const [EF_ARM_HARD_FLOAT, EF_RISCV_FLOAT_ABI, EF_RISCV_DOUBLE_ABI] = [0x400, 0x6, 0x4];

/** A result laid over registers of `width` bytes, one after another. */
function across(list: string, width: number, size: number): ResultPlace {
  const names = list.split(" ");
  if (size > width * names.length) return null;
  return names
    .slice(0, Math.ceil(size / width))
    .map((register, index) => ({ register, offset: index * width, size: Math.min(width, size - index * width) }));
}

/** The size of each member of a result that is only one to four floats of one size; otherwise null. */
function homogeneousSize({ leaves, size }: ResultShape): number | null {
  const width = leaves[0]?.size;
  const isUniform = leaves.every((leaf) => leaf.kind === "float" && leaf.size === width);
  const places = new Set(leaves.map(({ offset }) => offset)).size;
  return isUniform && places >= 1 && places <= 4 && places * width === size ? width : null;
}

function isFloat({ isScalar, leaves }: ResultShape): boolean {
  return isScalar && leaves[0].kind !== "integer";
}

/** The System V convention for x86-64, which sorts each eight bytes by what is in them. */
export const X86_64_CALLS: CallFacts = {
  argumentRegisters: ["rdi", "rsi"],
  result({ size, leaves, needsAddress, isComplex }) {
    const inMemory = { addressIn: "rax" };
    const [first] = leaves;
    if (first?.kind === "x87" && (leaves.length === 1 || isComplex))
      return leaves.map(({ offset }, index) => ({ register: `st${index}`, offset, size: 10 }));
    // Whether a wider vector is in a register depends on the options that its function was compiled with.
    if (leaves.length === 1 && first.kind === "float" && first.size >= 16) return across("xmm0", 16, size);
    const isAwkward = leaves.some((leaf) => leaf.kind === "x87" || leaf.offset % leaf.size !== 0);
    if (needsAddress || size > 16 || isAwkward) return inMemory;
    if (leaves.some((leaf) => leaf.kind === "float" && leaf.size > 8)) return null;
    const free = { integer: ["rax", "rdx"], float: ["xmm0", "xmm1"] };
    return [0, 8].flatMap((offset) => {
      const inside = leaves.filter((leaf) => leaf.offset < offset + 8 && leaf.offset + leaf.size > offset);
      const kind = inside.some((leaf) => leaf.kind === "integer") ? "integer" : "float";
      return inside.length ? [{ register: free[kind].shift()!, offset, size: Math.min(8, size - offset) }] : [];
    });
  },
};

/** The System V convention for i386, in which every struct comes back in memory. */
export const I386_CALLS: CallFacts = {
  argumentRegisters: [],
  result(shape) {
    const { size, isScalar, isComplex, leaves } = shape;
    if (isFloat(shape) && leaves[0].kind === "x87") return [{ register: "st0", offset: 0, size: 10 }];
    if (isFloat(shape) && size <= 8) return [{ register: "st0", offset: 0, size, heldAs: "x87" }];
    if ((isScalar || isComplex) && size <= 8) return across("eax edx", 4, size);
    return leaves.length === 1 && leaves[0].kind === "float" && size >= 8 ? null : { addressIn: "eax" };
  },
};

/** AAPCS64. A function need not keep the address that it was given for a large result. */
export const AARCH64_CALLS: CallFacts = {
  argumentRegisters: ["x0", "x1"],
  result(shape) {
    const width = homogeneousSize(shape);
    if (width !== null) return width <= 16 ? across("v0 v1 v2 v3", width, shape.size) : null;
    return shape.needsAddress ? null : across("x0 x1", 8, shape.size);
  },
};

/** AAPCS, with floats in their own registers if the file says so. */
export const ARM_CALLS: CallFacts = {
  argumentRegisters: ["r0", "r1"],
  result(shape) {
    const { size, isScalar, needsAddress, elfFlags } = shape;
    const width = elfFlags & EF_ARM_HARD_FLOAT ? homogeneousSize(shape) : null;
    if (width !== null)
      return width === 4 || width === 8 ? across(width === 4 ? "s0 s1 s2 s3" : "d0 d1 d2 d3", width, size) : null;
    return needsAddress ? null : across(isScalar ? "r0 r1" : "r0", 4, size);
  },
};

/** RISC-V's convention, for registers of `width` bytes. */
export function riscvCalls(width: number): CallFacts {
  return {
    argumentRegisters: ["a0", "a1"],
    result({ size, leaves, needsAddress, elfFlags }) {
      const floatAbi = elfFlags & EF_RISCV_FLOAT_ABI;
      const widestFloat = floatAbi === 0 ? 0 : floatAbi === EF_RISCV_DOUBLE_ABI ? 8 : 4;
      const fits = (leaf: Leaf): boolean => leaf.size <= (leaf.kind === "float" ? widestFloat : width);
      const usesFloats = leaves.length <= 2 && leaves.some(({ kind }) => kind === "float") && leaves.every(fits);
      const isUnion = leaves.length === 2 && leaves[0].offset === leaves[1].offset;
      if (!usesFloats || isUnion) return needsAddress ? null : across("a0 a1", width, size);
      const free = { integer: ["a0"], float: ["fa0", "fa1"], x87: [] };
      return leaves.map((leaf) => ({ ...leaf, register: free[leaf.kind].shift()! }));
    },
  };
}

/** For numbers and pointers only, on which the two conventions for 64-bit PowerPC agree. */
export const PPC64_CALLS: CallFacts = {
  argumentRegisters: ["r3", "r4"],
  result(shape) {
    const { size, isScalar } = shape;
    if (!isScalar || size > 8) return null;
    return isFloat(shape) ? [{ register: "f1", offset: 0, size, heldAs: "binary64" }] : across("r3", 8, size);
  },
};

/** For IBM Z, where anything but a number or a pointer is in memory whose address is not given back. */
export const S390X_CALLS: CallFacts = {
  argumentRegisters: ["r2", "r3"],
  result(shape) {
    const { size, isScalar } = shape;
    if (!isScalar || size > 8) return null;
    if (!isFloat(shape)) return across("r2", 8, size);
    return [{ register: "f0", offset: 0, size, heldAs: size === 4 ? "high half" : undefined }];
  },
};
