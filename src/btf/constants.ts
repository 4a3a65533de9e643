// The numbers of the BPF Type Format, as Linux's Documentation/bpf/btf.rst names them.

/** The first two bytes, in the file's own byte order. */
export const MAGIC = 0xeb9f;

/** `BTF_KIND_*`. */
export const KIND = {
  INT: 1,
  PTR: 2,
  ARRAY: 3,
  STRUCT: 4,
  UNION: 5,
  ENUM: 6,
  FWD: 7,
  TYPEDEF: 8,
  VOLATILE: 9,
  CONST: 10,
  RESTRICT: 11,
  FUNC: 12,
  FUNC_PROTO: 13,
  VAR: 14,
  DATASEC: 15,
  FLOAT: 16,
  DECL_TAG: 17,
  TYPE_TAG: 18,
  ENUM64: 19,
} as const;

/** By kind, the words that follow a `btf_type` once. */
export const FIXED_WORDS: readonly number[] = [0, 1, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0];
/** By kind, the words in each of the `vlen` items that follow a `btf_type`. */
export const ITEM_WORDS: readonly number[] = [0, 0, 0, 0, 3, 3, 2, 0, 0, 0, 0, 0, 0, 2, 0, 3, 0, 0, 0, 3];

/** Bits of an integer's encoding. */
export const INT = { SIGNED: 1, CHAR: 2, BOOL: 4 } as const;
/** The linkage of a function or variable. */
export const LINKAGE = { STATIC: 0, GLOBAL: 1, EXTERN: 2 } as const;
