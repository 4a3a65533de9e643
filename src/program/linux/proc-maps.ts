import type { Mapping } from "../target.js";

const LINE = /^([\da-f]{1,16})-([\da-f]{1,16}) ([r-][w-][x-])[ps] ([\da-f]{1,16}) \S+ \d+(?: +(\S[^]*)?)?$/;

/** Reads the text of `/proc/PID/maps` into ascending mappings, leaving out lines that describe none. */
export function parseMaps(text: string): Mapping[] {
  const mappings: Mapping[] = [];
  for (const line of text.split("\n")) {
    const fields = LINE.exec(line);
    if (!fields) continue;
    const [start, end, offset] = [fields[1], fields[2], fields[4]].map((digits) => BigInt(`0x${digits}`));
    if (end <= start) continue;
    // A running process can change its mappings between two reads of the file, and the later line is the truer.
    while (mappings.length > 0 && mappings[mappings.length - 1].end > start) mappings.pop();
    const path = fields[5]?.replaceAll("\\012", "\n") ?? null;
    mappings.push({ start, end, size: end - start, permissions: fields[3], path, offset, dumped: null });
  }
  return mappings;
}
