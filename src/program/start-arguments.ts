import { compare } from "../support/numbers.js";
import { AUX, type RawProcess } from "./raw-process.js";

const MOST_WORDS = 2 ** 20;
const LONGEST_ARGUMENT = 2 ** 17;
const MOST_CHARACTERS = 2 ** 24;

function textsAt(process: RawProcess, pointers: bigint[]): string[] | null {
  const texts: string[] = [];
  let total = 0;
  // getopt() reorders the pointers, but not the strings.
  for (const pointer of pointers.sort(compare)) {
    const text = process.text(pointer, LONGEST_ARGUMENT);
    if (text === null || (total += text.length) > MOST_CHARACTERS) return null;
    texts.push(text);
  }
  return texts;
}

/**
 * The arguments that a process was started with, from the top of its stack; null if they are not there. Going down from
 * the bytes at `AT_RANDOM` come the auxiliary vector, the environment, a null, the arguments and their count.
 */
export function startArguments(process: RawProcess): string[] | null {
  const random = process.facts.auxv.get(AUX.RANDOM);
  if (!random) return null;
  const top = random & -BigInt(process.wordSize);
  let pointers: bigint[] | null = null;
  for (let index = 1; index < MOST_WORDS; index++) {
    const word = process.word(top, -index);
    if (word === null) break;
    if (word === 0n) pointers = [];
    else if (pointers && word === BigInt(pointers.length)) return textsAt(process, pointers);
    else if (word > random) pointers?.push(word);
    else pointers = null;
  }
  return null;
}
