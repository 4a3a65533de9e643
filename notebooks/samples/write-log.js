// Writes harbour.wlog, a file in the made-up format that lesson 7 describes.
import { Buffer } from "node:buffer";
import { writeFileSync } from "node:fs";
import { URL } from "node:url";

const bigEndian16 = (n) => [(n >> 8) & 0xff, n & 0xff];
const ascii = (text) => [...Buffer.from(text, "ascii")];

function record(kind, body) {
  const bytes = [kind, body.length, ...body];
  return [...bytes, bytes.reduce((sum, byte) => sum + byte) & 0xff];
}

const records = [
  record(1, [6, ...bigEndian16(-15)]),
  record(3, ascii("Fog on the quay")),
  record(2, [...bigEndian16(270), 12]),
  record(1, [12, ...bigEndian16(145)]),
  record(9, [87]),
  record(1, [18, ...bigEndian16(120)]),
];

// One bit is flipped on purpose, for the lesson's checksum to find.
records[5][3] ^= 0x04;

const header = [...ascii("WLOG"), 1, ...bigEndian16(101), ...bigEndian16(records.length)];
writeFileSync(new URL("harbour.wlog", import.meta.url), Uint8Array.from([...header, ...records.flat()]));
