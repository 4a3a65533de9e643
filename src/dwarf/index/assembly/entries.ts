// Steps over the entries of a unit without decoding them. Every read is inside the units or their padding.
import { Damage, Step } from "../skimmer-abi";
import { Abbreviation, abbreviationIn, codeCount, stepFor, table } from "./abbreviations";
import { Form } from "./constants";
import { fail } from "./host";
import { lebEnd, readLeb } from "./memory";
import { readUnsigned, readWord, unitEnd, unitRoot } from "./units";

/** Where the attributes that were last stepped over have their name and their sibling. The latter is 0 for none. */
export let nameAddress: usize = 0;
export let siblingAddress: usize = 0;

function pastString(at: usize): usize {
  if (!ASC_FEATURE_SIMD) {
    while (load<u8>(at) !== 0) at++;
    return at + 1;
  }
  let zeros = 0;
  for (; zeros === 0; at += 16) zeros = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(0)));
  return at - 15 + ctz(zeros);
}

function pastBlock(start: usize, length: u64): usize {
  return usize(min<u64>(u64(start) + length, u64(unitEnd) + 1));
}

/** Takes one step from an address that is not beyond the unit's end. */
function takeStep(step: i32, at: usize): usize {
  if (step >= 0) return at + step;
  switch (step) {
    case Step.Leb:
      while (load<u8>(at) >= 0x80) at++;
      return at + 1;
    case Step.String:
      return pastString(at);
    case Step.Block: {
      const length = readLeb(at);
      return pastBlock(lebEnd, length);
    }
    case Step.Block1:
      return pastBlock(at + 1, load<u8>(at));
    case Step.Block2:
      return pastBlock(at + 2, readUnsigned(at, 2));
    case Step.Block4:
      return pastBlock(at + 4, readWord(at));
    case Step.Indirect: {
      const form = readLeb(at);
      if (form === Form.indirect || form === Form.implicit_const) fail(Damage.UnknownForm, form);
      return takeStep(stepFor(form), lebEnd);
    }
  }
  fail(Damage.UnknownForm, Step.Unknown - step);
  return at;
}

/** Steps over attributes whose size varies. The result may be beyond the unit's end. */
export function takeSteps(steps: usize, at: usize): usize {
  siblingAddress = 0;
  for (let step = load<i32>(steps); step !== 0 && at <= unitEnd; step = load<i32>((steps += 4))) {
    if (step > 0) at += step;
    else if (step === Step.NoteName) nameAddress = at;
    else if (step === Step.NoteSibling) siblingAddress = at;
    else at = inline.always(takeStep(step, at));
  }
  return at;
}

/** The abbreviation with a code that is not 0. */
export function abbreviationOf(code: u32): Abbreviation {
  if (code >= codeCount || abbreviationIn(table, code).flags === 0) fail(Damage.MissingAbbreviation, code);
  return abbreviationIn(table, code);
}

/** Steps over the attributes at `at`. */
export function pastAttributes(abbreviation: Abbreviation, at: usize): usize {
  nameAddress = at + abbreviation.nameAt;
  const end = abbreviation.size >= 0 ? at + abbreviation.size : takeSteps(abbreviation.steps, at);
  if (end > unitEnd) fail(Damage.CutShort, 0);
  return end;
}

/** The form of the attribute that `findAttribute` last found, and its value if it is a number. */
export let foundForm: u32 = 0;
export let foundValue: u64 = 0;

/** Looks for an attribute among those at `at`, and tells whether it is there. */
export function findAttribute(abbreviation: Abbreviation, at: usize, wanted: u32): bool {
  let source = abbreviation.source;
  while (at <= unitEnd) {
    const attribute = readLeb(source);
    foundForm = readLeb(lebEnd);
    if (foundForm === 0) break;
    if (foundForm === Form.implicit_const) foundValue = readLeb(lebEnd);
    source = lebEnd;
    if (attribute !== wanted) {
      at = takeStep(stepFor(foundForm), at);
      continue;
    }
    if (foundForm === Form.indirect) {
      foundForm = readLeb(at);
      at = lebEnd;
    }
    const step = stepFor(foundForm);
    if (step === Step.Leb) foundValue = readLeb(at);
    else if (step > 0 && step <= 8) foundValue = readUnsigned(at, step);
    else if (foundForm !== Form.implicit_const) foundValue = 0;
    return true;
  }
  return false;
}

/** An attribute of the root entry that is a number, or -1 if it has none. */
export function rootNumber(attribute: u32): f64 {
  const code = readLeb(unitRoot);
  const attributes = lebEnd;
  return code !== 0 && findAttribute(abbreviationOf(code), attributes, attribute) ? f64(foundValue) : -1;
}
