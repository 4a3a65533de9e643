import { clp64le } from "../../src/ctypes/roots.js";
import { names } from "../../src/domain/names/names.js";
import { Domain } from "../../src/domain/domain.js";
import type { Value } from "../../src/domain/value.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { toBundle } from "../../src/display/bundle.js";

/** The plain text that shows `subject`. */
export function plain(subject: unknown): string {
  return toBundle(subject)["text/plain"];
}

/** The HTML that shows `subject`. */
export function markup(subject: unknown): string {
  return toBundle(subject)["text/html"]!;
}

/** The lines of the plain text, with each run of two or more spaces as a bar. */
export function cells(subject: unknown): string[] {
  return plain(subject)
    .split("\n")
    .map((line) => line.trim().replace(/ {2,}/g, "|"));
}

/** Whether every element of `html` is closed, in the right order. */
export function isBalanced(html: string): boolean {
  const open: string[] = [];
  for (const [, slash, tag] of html.matchAll(/<(\/?)(\w+)[^<>]*>/g)) {
    if (!slash) open.push(tag);
    else if (open.pop() !== tag) return false;
  }
  return open.length === 0 && !/[<>]/.test(html.replace(/<[^<>]*>/g, ""));
}

/** A domain with `declarations` over `size` zero bytes at 0x1000. */
export function domainOf(declarations: string, size = 256): Domain {
  return new Domain(names(clp64le, declarations), memoryOf(new Uint8Array(size), 0x1000));
}

/** The first of two packets that point to each other. It has one of most kinds of member. */
export function packet(): Value {
  const domain = domainOf(`
    enum kind { PING, DATA = 7 };
    enum access { READ = 1, WRITE = 2, RUN = 4 };
    typedef uint64 File_Off;
    struct item { uint16 len; uint8 tag; };
    struct packet {
      enum kind kind;
      enum access access;
      char name[8];
      unsigned urgent : 1;
      int delta : 5;
      File_Off where;
      struct item items[2];
      union { uint32 word; uint8 octets[4]; };
      struct packet *next;
      struct packet *lost;
    };
    @0x1000 struct packet first;
    @0x1040 struct packet second;
  `);
  const items = [
    { len: 3, tag: 1 },
    { len: 500, tag: 2 },
  ];
  const members = { kind: 7, access: 3, name: "<b>&\x1b", urgent: 1, delta: -3, where: 0x2a0, items, word: 0xc0ffee };
  domain.variable("first").write({ ...members, next: 0x1040, lost: 0xdead0 });
  domain.variable("second").write({ name: "two", next: 0x1000 });
  return domain.variable("first");
}
