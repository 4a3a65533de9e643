// Types whose tags and attributes are chosen at random, which reaches layouts that damage to a C program never would.
import { ArraySource } from "../../../dist/bytes/source.js";
import { AT, TAG } from "../../../dist/dwarf/constants.js";
import { DebugInfo } from "../../../dist/dwarf/debug-info.js";
import { TypeReader } from "../../../dist/dwarf/types.js";
import { clp64le, Domain, memoryOf } from "../../../dist/index.js";
import { entry, valueDescribed } from "../../support/dwarf-unit.js";
import { useType, useValue } from "../exercise.js";

const MODULES = { ArraySource, DebugInfo, TypeReader, Domain, clp64le, memoryOf };
const LANGUAGES = [0x0c, 0x23, 0x23, 0x0d, 0x0d, 0x09, 0x1c, 0x21, 0x9999];
const NUMBERS = [0, 1, 1, 2, 2, 3, 4, 4, 5, 7, 8, 8, 13, 16, -1, -8, 255, 2n ** 32n, 2n ** 62n, -(2n ** 63n)];
const EXPRESSIONS = [[0x97], [0x97, 0x94, 1], [0x97, 0x06], [0x97, 0x23, 8, 0x94, 1], [0x23, 4], [0x91, 0], [0x31], []];

/** For each tag, the attributes that it may get and the tags of its children. */
const GRAMMAR = {
  base_type: ["byte_size byte_size encoding encoding bit_size data_bit_offset endianity binary_scale small"],
  typedef: ["type type"],
  const_type: ["type type"],
  pointer_type: ["type type byte_size address_class"],
  enumeration_type: ["type byte_size endianity", "enumerator"],
  enumerator: ["const_value"],
  string_type: ["byte_size string_length string_length_byte_size type data_location"],
  subrange_type: ["type lower_bound upper_bound upper_bound count byte_stride bit_stride byte_size GNU_bias"],
  generic_subrange: ["lower_bound upper_bound byte_stride"],
  array_type: [
    "type type type type ordering byte_size bit_stride data_location allocated rank",
    "subrange_type subrange_type subrange_type generic_subrange",
  ],
  structure_type: ["byte_size byte_size", "member member member variant_part template_type_parameter"],
  member: ["type type type type data_member_location data_member_location bit_size data_bit_offset"],
  template_type_parameter: ["type"],
  variant_part: ["discr discr", "variant variant member"],
  variant: ["discr_value discr_list", "member member variant_part"],
};
const TYPES = Object.keys(GRAMMAR).filter((tag) => /_type$|typedef/.test(tag));

export function dwarfTypes(trial) {
  const { random } = trial;
  const made = [];
  const make = (tag, depth) => {
    const children = GRAMMAR[tag][1]?.split(" ") ?? [];
    const count = children.length > 0 && depth < 3 ? random.pick([1, 1, 2, 3]) : 0;
    const one = entry(TAG[tag], {}, ...Array.from({ length: count }, () => make(random.pick(children), depth + 1)));
    made.push([tag, one]);
    return one;
  };
  const byte = entry(TAG.base_type, { [AT.name]: "character", [AT.byte_size]: 1, [AT.encoding]: 8 });
  const types = Array.from({ length: 5 }, () => make(random.pick([...TYPES, "array_type", "structure_type"]), 0));
  for (const [tag, { attributes }] of made) {
    attributes[AT.name] = random.pick(["a", "b", "c", "_a_length", "P_ARRAY", "P_BOUNDS"]);
    for (const name of GRAMMAR[tag][0].split(" ").filter(() => random.chance(0.45))) {
      const odd = () => (random.chance(0.6) ? random.pick(EXPRESSIONS) : random.pick(made)[1]);
      const isOdd = random.chance(/bound|location|string_length$|discr$|discr_list|small/.test(name) ? 0.6 : 0.05);
      attributes[AT[name]] =
        name === "type" ? random.pick([byte, byte, ...types]) : isOdd ? odd() : random.pick(NUMBERS);
    }
  }
  const memory = Array.from({ length: 64 }, () => random.pick([0, 0, 0, 0, 1, 2, 8, 255]));
  const value = trial.step(() => valueDescribed(MODULES, types[0], random.pick(LANGUAGES), memory));
  if (!value) return;
  useValue(trial, () => value);
  useType(trial, value.type);
}
