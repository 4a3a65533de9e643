// Compressed files, and compressed sections, which are decoded without a worker.
import fs from "node:fs";
import { deflateSync, gzipSync } from "node:zlib";
import { decompress } from "../../../dist/bytes/decompress.js";
import { FileSource } from "../../../dist/bytes/file-source.js";
import { unpackFile } from "../../../dist/bytes/unpack-file.js";
import { mutateBytes } from "../mutate.js";
import { fixture } from "./fixtures.js";

const read = (name) => fs.readFileSync(fixture(`compression/${name}`));
const PACKED = {
  gzip: gzipSync(read("build.sh")),
  zlib: deflateSync(read("build.sh")),
  zstd: read("sample.zst"),
  xz: read("sample.xz"),
  lzma: read("sample.lzma"),
  lz4: read("sample.lz4"),
};
const SIZE = decompress("zstd", PACKED.zstd, "The sample").length;

export function compressed({ random, step, open, write }) {
  const format = random.pick(Object.keys(PACKED));
  const bytes = mutateBytes(random, PACKED[format]);
  // A zstd section says what size it comes to, and .gnu_debugdata, which is xz, does not.
  if (format === "zstd") step(() => decompress(format, bytes, "The sample", SIZE));
  if (format === "xz") step(() => decompress(format, bytes, "The sample"));
  const packed = open(() => new FileSource(write("damaged.packed", bytes)));
  step(() => unpackFile(packed, () => undefined)?.source.close());
}
