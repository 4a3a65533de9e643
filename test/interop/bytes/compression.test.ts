// Everything that the usual tools write must come back as it was, and damage must never pass in silence.
import fs from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { FileSource } from "../../../src/bytes/file-source.js";
import { unpackFile } from "../../../src/bytes/unpack-file.js";
import { SeicentoError } from "../../../src/index.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const temp = scratch();
let content: Buffer;
let small: Buffer;

/** Noise that is dense with the bytes that each branch filter looks for. */
function branches(random, size) {
  const opcodes = [0xe8, 0xe9, 0, 0xff, 0xeb, 0x48, 1, 0x40, 0x7f, 0x94, 0x90, 0xf0, 0xf8, 0x10, 0x16, 0x50, 0xa0];
  return random.bytes(size).map((byte) => (byte < 200 ? opcodes[byte % opcodes.length] : random.below(256)));
}

beforeAll(() => {
  const random = seeded(13);
  const code = fs.readFileSync("/bin/bash").subarray(0, 500_000);
  const noise = random.bytes(150_000);
  content = Buffer.concat([code, noise, Buffer.alloc(700_001), branches(random, 300_000), noise, code.subarray(7)]);
  small = Buffer.concat([code.subarray(200_000, 290_000), Buffer.alloc(50_000)]);
  temp.write("in", content);
  temp.write("small", small);
});

/** Runs a shell command in the folder, and gives what it prints. */
function pack(command) {
  run("bash", ["-c", `set -eo pipefail; cd "$0"; { ${command}; } > packed`, temp.folder]);
  return fs.readFileSync(temp.path("packed"));
}

function unpack(bytes) {
  const packed = new FileSource(temp.write("unpacking", bytes));
  try {
    const unpacked = unpackFile(packed, () => undefined);
    if (!unpacked) throw new SeicentoError("It is not compressed");
    const { source, damage, doubtfulFrom } = unpacked;
    const result = { bytes: Buffer.from(source.read(0, source.size)), damage, doubtfulFrom };
    source.close();
    return result;
  } finally {
    packed.close();
  }
}

const inHalves = (first, between, second = first) =>
  `head -c 1000003 in | ${first}; ${between}; tail -c +1000004 in | ${second}`;
const SKIPPABLE = String.raw`printf '\x5f\x2a\x4d\x18\x03\0\0\0abc'`;
const zeros = (count) => `head -c ${count} /dev/zero`;

test.each([
  "gzip -c in",
  "gzip -1 --rsyncable < in",
  `gzip < in; ${zeros(10_240)}`,
  inHalves("gzip", "gzip < /dev/null"),
  "split -b 30000 --filter=gzip in",
  "pigz -c -C comment in",
  "pigz -0 < in",
  "pigz -i -b 32 < in",
  "pigz -z < in",
  "zstd -c in",
  "zstd --no-check --fast=5 < in",
  "cat in | zstd --ultra -22",
  "cat in | zstd --long=31",
  "zstd -T2 --rsyncable < in",
  `${SKIPPABLE}; ${inHalves("zstd", SKIPPABLE)}; ${SKIPPABLE}; ${zeros(512)}`,
  inHalves("zstd", "zstd < /dev/null", "gzip"),
  "pzstd -1 -p 2 < in",
  ...["none", "crc32", "crc64", "sha256"].map((check) => `xz -0 --check=${check} < in`),
  "xz -9e -c in",
  ...["x86", "x86=start=4097", "powerpc", "ia64", "arm", "armthumb", "arm64", "sparc", "delta", "delta=dist=256"].map(
    (filter) => `xz --${filter} --lzma2=preset=0 < in`,
  ),
  "xz --x86 --delta=dist=4 --arm64 --lzma2=preset=0 < in",
  "xz --lzma2=preset=0,dict=1536MiB,mf=hc3 < in",
  "xz --lzma2=preset=1,dict=4KiB,lc=0,lp=4,pb=4 < in",
  "xz --lzma2=preset=1,dict=96KiB,lc=4,pb=0 < in",
  "xz -0 -T2 --block-size=300000 < in",
  `${inHalves("xz -0", `${zeros(8)}; xz < /dev/null`, "xz -1 --check=sha256")}; ${zeros(4096)}`,
  "xz -1 --format=lzma < in",
  "lz4 -c in",
  "lz4 -9 -B4 -BD -BX --content-size -c in",
  "lz4 -B1000 -BD < in",
  "lz4 --no-frame-crc -B5 < in",
  "lz4 -l < in",
  inHalves("lz4 -l", "true"),
  `${SKIPPABLE}; ${inHalves("lz4 -l", SKIPPABLE, "lz4")}; ${zeros(100)}`,
])("%s", (command) => {
  const { bytes, damage } = unpack(pack(command));
  expect(damage).toBeNull();
  expect(bytes.equals(content)).toBe(true);
});

test.each(["zstd --long", "zstd --long=28"])("%s, with matches that reach back over 128 MiB", (command) => {
  const gap = command.endsWith("28") ? 130 : 100;
  const packed = pack(`{ cat small; head -c ${gap}M /dev/zero; cat small; } | ${command} -1`);
  expect(packed.length).toBeLessThan(1.5 * pack("zstd -1 < small").length);
  const { bytes, damage } = unpack(packed);
  expect([damage, bytes.length]).toEqual([null, gap * 2 ** 20 + 2 * small.length]);
  expect(bytes.subarray(-small.length).equals(small)).toBe(true);
});

/** Expects an error, the right content, or a report of damage that leaves no wrong byte out of doubt. */
function expectNoSilentDamage(packed) {
  let result;
  try {
    result = unpack(packed);
  } catch (error) {
    expect(error).toBeInstanceOf(SeicentoError);
    return;
  }
  const { bytes, damage, doubtfulFrom } = result;
  const trusted = bytes.subarray(0, doubtfulFrom ?? bytes.length);
  expect(trusted.equals(damage ? small.subarray(0, trusted.length) : small)).toBe(true);
  if (doubtfulFrom !== null) expect(damage).toContain(`from offset 0x${doubtfulFrom.toString(16)} to`);
}

test.each([
  "gzip < small",
  "split -b 50000 --filter=gzip small",
  "pigz -z < small",
  "zstd < small",
  "split -b 50000 --filter=zstd small",
  "xz < small",
  "xz --check=sha256 --x86 --lzma2 --block-size=50000 < small",
  "lz4 < small",
  "lz4 -B4 -BD -BX < small",
])("a flipped bit or a cut is never silent in %s", (command) => {
  const packed = pack(command);
  const random = seeded(5);
  for (let round = 0; round < 40; round++) {
    const at = random.pick([random.below(24), random.below(packed.length), packed.length - 1 - random.below(40)]);
    expectNoSilentDamage(packed.with(at, packed[at] ^ (1 << random.below(8))));
    if (round % 4 === 0) expectNoSilentDamage(packed.subarray(0, at));
  }
});

test.each(["gzip", "zstd", "xz -0", "lz4"])("damage to the second frame of %s leaves the first trusted", (command) => {
  const packed = pack(inHalves(command, "true"));
  const { bytes, damage, doubtfulFrom } = unpack(packed.with(-3000, packed.at(-3000) ^ 1));
  expect(damage).toMatch(/damaged/);
  expect(doubtfulFrom ?? bytes.length).toBe(1_000_003);
});

test("other bytes after the data are reported, and put nothing in doubt", () => {
  const { bytes, damage, doubtfulFrom } = unpack(pack("gzip < small; echo signature"));
  expect([bytes.equals(small), doubtfulFrom]).toEqual([true, null]);
  expect(damage).toMatch(/gzip data is followed by 10 bytes of something else/);
});
