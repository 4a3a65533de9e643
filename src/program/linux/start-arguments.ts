import { readTerminated } from "../../memory/reading.js";
import { attempt } from "../../support/errors.js";
import { compare } from "../../support/numbers.js";
import { decodeText } from "../../support/text.js";
import { AUX, type RawProcess } from "../raw-process.js";

const AT_PLATFORM = 15;
const MOST_WORDS = 2 ** 20;
const LONGEST_ARGUMENT = 2 ** 17;
const MOST_CHARACTERS = 2 ** 24;

function textsAt(process: RawProcess, pointers: bigint[]): string[] | null {
  const texts: string[] = [];
  let total = 0;
  for (const pointer of pointers) {
    const text = process.text(pointer, LONGEST_ARGUMENT);
    if (text === null || (total += text.length) > MOST_CHARACTERS) return null;
    texts.push(text);
  }
  return texts;
}

/**
 * Where a process's first arguments are, in order; null if the top of its stack is not there. Going down from the bytes
 * at `AT_RANDOM` come the auxiliary vector, the environment, a null, the arguments and their count.
 */
function argumentPointers(process: RawProcess, random = process.facts.auxv.get(AUX.RANDOM)): bigint[] | null {
  if (!random) return null;
  const top = random & -BigInt(process.wordSize);
  let pointers: bigint[] | null = null;
  for (let index = 1; index < MOST_WORDS; index++) {
    const word = process.word(top, -index);
    if (word === null) break;
    if (word === 0n) pointers = [];
    // getopt() reorders the pointers, but not the strings.
    else if (pointers && word === BigInt(pointers.length)) return pointers.sort(compare);
    else if (word > random) pointers?.push(word);
    else pointers = null;
  }
  return null;
}

/** The arguments that a process was started with, from the top of its stack; null if they are not there. */
export function startArguments(process: RawProcess): string[] | null {
  const pointers = argumentPointers(process);
  return pointers && textsAt(process, pointers);
}

/**
 * The `NAME=value` strings that a process was started with; null if they are not there. setenv() changes the pointers
 * to them, but the strings stay between the last argument and the program's path.
 */
export function startEnvironment(process: RawProcess): string[] | null {
  const { auxv } = process.facts;
  // The platform's name lies just above the random bytes.
  const first = argumentPointers(process, auxv.get(AUX.RANDOM) ?? auxv.get(AT_PLATFORM))?.at(-1);
  if (first === undefined) return null;
  const path = auxv.get(AUX.EXECFN);
  const texts: string[] = [];
  for (let at = first; at - first < MOST_CHARACTERS && texts.length < MOST_WORDS;) {
    const bytes = attempt(
      () => readTerminated(process.facts.memory, at, LONGEST_ARGUMENT),
      () => null,
    );
    if (!bytes) return null;
    if (at > first) texts.push(decodeText(bytes));
    at += BigInt(bytes.length + 1);
    if (at === path) return texts;
    // After `ld.so ./program`, AT_EXECFN points elsewhere; the stack ends with the path and a null word.
    if (process.word(at) === 0n) return texts.slice(0, -1);
  }
  return null;
}

/** The strings of a list that ends with a null, such as `environ` points to; null if any cannot be read. */
export function textList(process: RawProcess, list: bigint): string[] | null {
  const pointers: bigint[] = [];
  while (pointers.length < MOST_WORDS) {
    const pointer = process.word(list, pointers.length);
    if (!pointer) return pointer === null ? null : textsAt(process, pointers);
    pointers.push(pointer);
  }
  return null;
}
