// Every tag and attribute of DWARF 2 to 5 and of the GNU, LLVM, Apple and Go extensions that can describe a value, and
// what we do about it. An attribute is harmless, or is honoured on some tags; in any other case the value is refused.
import { Constants } from "../arch/constants.js";
import { UndefinedType, type CType } from "../ctypes/types.js";
import { lazy, type Lazy } from "../support/lazy.js";
import { hex } from "../support/numbers.js";
import { AT, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { isConstant } from "./forms.js";

const TAGS = new Constants(
  "DW_TAG_",
  `1=array_type class_type entry_point enumeration_type formal_parameter 8=imported_declaration 0xa=label lexical_block
  0xd=member 0xf=pointer_type reference_type compile_unit string_type structure_type 0x15=subroutine_type typedef
  union_type unspecified_parameters variant common_block common_inclusion inheritance inlined_subroutine module
  ptr_to_member_type set_type subrange_type with_stmt access_declaration base_type catch_block const_type constant
  enumerator file_type friend namelist namelist_item packed_type subprogram template_type_parameter
  template_value_parameter thrown_type try_block variant_part variable volatile_type dwarf_procedure restrict_type
  interface_type namespace imported_module unspecified_type partial_unit imported_unit 0x3f=condition shared_type
  type_unit rvalue_reference_type template_alias coarray_type generic_subrange dynamic_type atomic_type call_site
  call_site_parameter skeleton_unit immutable_type 0x4101=format_label function_template class_template GNU_BINCL
  GNU_EINCL GNU_template_template_param GNU_template_parameter_pack GNU_formal_parameter_pack GNU_call_site
  GNU_call_site_parameter 0x4200=APPLE_property 0x4300=LLVM_ptrauth_type 0x6000=LLVM_annotation GNU_annotation`,
);

/** Names, places in the source, links between entries, and hints that leave the meaning of every bit as it is. */
const HARMLESS = `1=sibling 3=name 0x17=visibility 0x1d=containing_type default_value 0x21=is_optional 0x27=prototyped
  0x2c=start_scope 0x31=abstract_origin accessibility 0x34=artificial 0x36=calling_convention 0x39=decl_column decl_file
  decl_line declaration 0x3f=external 0x47=specification 0x49=type use_location variable_parameter virtuality
  0x5a=description 0x5f=digit_count 0x61=mutable 0x63=explicit object_pointer 0x69=signature 0x6c=const_expr enum_class
  linkage_name 0x20=inline 0x77=reference rvalue_reference 0x87=noreturn alignment export_symbols
  0x2007=MIPS_linkage_name 0x2107=GNU_vector GNU_guarded_by GNU_pt_guarded_by GNU_guarded GNU_pt_guarded
  0x210f=GNU_odr_signature 0x2137=GNU_locviews 0x2139=GNU_annotation 0x2900=go_kind go_key go_elem go_embedded_field
  go_runtime_type go_package_name go_dict_index go_closure_offset 0x3e03=LLVM_tag_offset
  0x3e0b=LLVM_num_extra_inhabitants 0x3e0e=LLVM_alloc_type 0x3fe4=APPLE_block 0x3fe6=APPLE_runtime_class
  0x3fec=APPLE_objc_complete_type APPLE_property 0x3ff1=APPLE_enum_kind`;

const MEANINGFUL = `2=location 9=ordering 0xb=byte_size bit_offset bit_size 0x15=discr discr_value 0x19=string_length
  0x1c=const_value 0x22=lower_bound 0x2e=bit_stride upper_bound 0x33=address_class 0x37=count data_member_location
  0x3d=discr_list encoding 0x46=segment 0x4e=allocated associated data_location byte_stride 0x5b=binary_scale
  decimal_scale small decimal_sign 0x60=picture_string 0x62=threads_scaled 0x65=endianity 0x6b=data_bit_offset
  0x6f=string_length_bit_size string_length_byte_size rank 0x2302=GNAT_descriptive_type GNU_numerator GNU_denominator
  GNU_bias 0x3e04=LLVM_ptrauth_key LLVM_ptrauth_address_discriminated LLVM_ptrauth_extra_discriminator
  0x3e0f=LLVM_memory_space LLVM_address_space LLVM_lanes LLVM_lane_pc LLVM_vector_size`;

const ATTRIBUTES = new Constants("DW_AT_", `${HARMLESS} ${MEANINGFUL}`);
const harmless = lazy(() => new Constants("DW_AT_", HARMLESS).names());

const ENCODINGS = new Constants(
  "DW_ATE_",
  `1=address boolean complex_float float signed signed_char unsigned unsigned_char imaginary_float packed_decimal
  numeric_string edited signed_fixed unsigned_fixed decimal_float UTF UCS ASCII`,
);

/** The attributes that one kind of entry may have: those honoured only as constants, and those honoured in any form. */
interface Honoured {
  readonly constant?: readonly number[];
  readonly any?: readonly number[];
}

const SIZES = [AT.byte_size, AT.bit_size];
const BITS = [...SIZES, AT.bit_offset, AT.data_bit_offset];
const STRIDES = [AT.byte_stride, AT.bit_stride];
const BOUNDS = [AT.lower_bound, AT.upper_bound, AT.count];
const OBJECT: Honoured = { constant: [AT.endianity], any: [AT.location, AT.const_value] };
const MEMBER: Honoured = { constant: [...BITS, AT.endianity], any: [AT.data_member_location, AT.const_value] };
const POINTER: Honoured = { constant: [AT.byte_size, AT.address_class] };
const STRUCT: Honoured = { constant: [AT.bit_size], any: [AT.byte_size] };
const OTHER: Honoured = { constant: [AT.byte_size] };

const HONOURED = new Map<number, Honoured>([
  [TAG.variable, OBJECT],
  [TAG.constant, OBJECT],
  [TAG.formal_parameter, OBJECT],
  [TAG.member, MEMBER],
  [TAG.inheritance, MEMBER],
  [TAG.pointer_type, POINTER],
  [TAG.reference_type, POINTER],
  [TAG.rvalue_reference_type, POINTER],
  [TAG.structure_type, STRUCT],
  [TAG.class_type, STRUCT],
  [TAG.union_type, STRUCT],
  [TAG.variant_part, { any: [AT.discr] }],
  [TAG.variant, { any: [AT.discr_value, AT.discr_list] }],
  [TAG.enumeration_type, { constant: [AT.byte_size, AT.encoding, AT.endianity] }],
  [
    TAG.base_type,
    { constant: [...BITS, AT.encoding, AT.endianity, AT.binary_scale, AT.decimal_scale], any: [AT.small] },
  ],
  [TAG.subrange_type, { constant: [...SIZES, AT.GNU_bias, AT.encoding], any: [...BOUNDS, ...STRIDES] }],
  [TAG.generic_subrange, { any: [...BOUNDS, ...STRIDES] }],
  [
    TAG.array_type,
    { constant: [AT.ordering], any: [...SIZES, ...STRIDES, AT.rank, AT.data_location, AT.allocated, AT.associated] },
  ],
  [
    TAG.string_type,
    {
      constant: [AT.string_length_byte_size, AT.encoding],
      any: [AT.byte_size, AT.string_length, AT.data_location, AT.allocated, AT.associated],
    },
  ],
]);

function nameIn(family: Constants, number: number): string {
  return family.prefix + (family.names().get(number) ?? hex(number));
}

/** The name of an attribute, as in `DW_AT_rank`. */
export function attributeName(attribute: number): string {
  return nameIn(ATTRIBUTES, attribute);
}

/** Why a value is refused for a tag. */
export function tagRefusal(tag: number): string {
  return `${nameIn(TAGS, tag)} is not supported`;
}

/** Why a value is refused for its base type's encoding. */
export function encodingRefusal(encoding: number | null): string {
  return encoding === null ? "it has no DW_AT_encoding" : `${nameIn(ENCODINGS, encoding)} is not supported`;
}

/** Whether we know what kind of entry has this tag. */
export function isKnownTag(tag: number): boolean {
  return TAGS.names().has(tag);
}

/** Why what `entry` describes must be refused, or null if all its attributes are harmless or honoured. */
export function attributeRefusal(entry: Entry): string | null {
  const known = harmless();
  for (const attribute of entry.attributes) {
    if (known.has(attribute)) continue;
    const { constant, any } = HONOURED.get(entry.tag) ?? OTHER;
    if (any?.includes(attribute)) continue;
    const isHonoured = constant?.includes(attribute);
    if (isHonoured && isConstant(entry.form(attribute))) continue;
    // Class 0 is ordinary memory.
    if (attribute === AT.address_class && entry.constant(attribute) === 0n) continue;
    const problem = isHonoured ? "is supported only as a constant" : "is not supported";
    return `${attributeName(attribute)} on a ${nameIn(TAGS, entry.tag)} ${problem}`;
  }
  return null;
}

/** A type whose values have an address and bytes, but throw `refusal` when they are read in any other way. */
export function refusedType(name: string, size: Lazy<number | null>, refusal: string): CType {
  const isSize = typeof size === "function" || (size !== null && Number.isSafeInteger(size) && size >= 0);
  return Object.assign(new UndefinedType(name, isSize ? size : null), { refusal });
}
