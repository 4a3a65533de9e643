// Reads the message that glibc keeps when it ends a program, so that a core has it even if nobody saw it printed.
import type { Crash } from "./crash.js";

const PAGE = 4096n;
const LONGEST_MESSAGE = 0x10000;
const MOST_PAGES_SEARCHED = 2048;
/** New mappings are made below old ones, with which they merge, so a message is near the start of its mapping. */
const PAGES_OF_A_MAPPING = 64n;
const GLIBC_WORDING = /^\*\*\* .* \*\*\*|Assertion .*failed|Fatal glibc error|^\w+\(\): |^(double free|corrupted )/s;

/** The message has a mapping to itself, which starts with the mapping's size. */
function messageAt({ memory }: Crash, address: bigint): string | null {
  const size = memory.integer(address, 4);
  if (!size || size % Number(PAGE) !== 0 || size > LONGEST_MESSAGE) return null;
  return memory.text(address + 4n, size - 4) || null;
}

function searchForMessage(crash: Crash): string | null {
  let pages = 0;
  for (const { start, end, path, permissions } of crash.memory.facts.mappings.toReversed()) {
    if (path !== null || permissions !== "rw-") continue;
    for (let page = start; page < end && page < start + PAGES_OF_A_MAPPING * PAGE; page += PAGE) {
      if (pages++ === MOST_PAGES_SEARCHED) return null;
      const text = messageAt(crash, page);
      if (text?.endsWith("\n") && GLIBC_WORDING.test(text)) return text;
    }
  }
  return null;
}

/** glibc's last message, or null. Without the symbol that points to it, its mapping is looked for. */
export function abortMessage(crash: Crash): string | null {
  const modules = crash.process.target.modules();
  const home = modules.find(({ name }) => /^libc[-.]/.test(name)) ?? modules.find(({ isExecutable }) => isExecutable);
  const variable = home?.namespace?.elfSymbols.findSymbol("__abort_msg")?.address;
  if (!variable) return searchForMessage(crash);
  const address = crash.memory.word(variable);
  return address ? messageAt(crash, address) : null;
}
