// The few DWARF numbers that skimming needs. AssemblyScript cannot read the objects of ../../constants.ts.

/** `DW_TAG_*`. */
export enum Tag {
  array_type = 0x01,
  class_type = 0x02,
  enumeration_type = 0x04,
  member = 0x0d,
  pointer_type = 0x0f,
  compile_unit = 0x11,
  structure_type = 0x13,
  typedef = 0x16,
  union_type = 0x17,
  module = 0x1e,
  base_type = 0x24,
  constant = 0x27,
  enumerator = 0x28,
  subprogram = 0x2e,
  variable = 0x34,
  namespace = 0x39,
  partial_unit = 0x3c,
  imported_unit = 0x3d,
  type_unit = 0x41,
  call_site = 0x48,
  GNU_call_site = 0x4109,
}

/** `DW_AT_*`. */
export enum Attribute {
  sibling = 0x01,
  name = 0x03,
  low_pc = 0x11,
  high_pc = 0x12,
  inline = 0x20,
  abstract_origin = 0x31,
  declaration = 0x3c,
  specification = 0x47,
  ranges = 0x55,
  call_return_pc = 0x7d,
  call_tail_call = 0x82,
  GNU_tail_call = 0x2115,
}

/** `DW_FORM_*`. */
export enum Form {
  addr = 0x01,
  data2 = 0x05,
  data8 = 0x07,
  string = 0x08,
  data1 = 0x0b,
  strp = 0x0e,
  ref4 = 0x13,
  indirect = 0x16,
  strx = 0x1a,
  implicit_const = 0x21,
  strx1 = 0x25,
  strx4 = 0x28,
  GNU_str_index = 0x1f02,
}
