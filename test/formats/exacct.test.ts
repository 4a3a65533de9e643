import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { afterEach, expect, test, vi } from "vitest";
import { isExacct } from "../../src/formats/exacct/framing.js";
import { exacct, hexdump, SeicentoError, toBundle } from "../../src/index.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";

const { Catalog, Group, Item, open, pack, unpack, O_CREAT, O_RDONLY, O_RDWR, O_WRONLY, EO_TAIL } = exacct;
const SAMPLE = fileURLToPath(new URL("../fixtures/exacct/sample.exacct", import.meta.url));
const bytesIn = (file) => new Uint8Array(fs.readFileSync(file));
const sample = bytesIn(SAMPLE);
const ENDS = [193, 278, 363, 509, 530];
const folder = scratch();
const text = (subject) => toBundle(subject)["text/plain"];
const local = (type, id, value) => new Item(new Catalog(`EXT_${type}`, "EXC_LOCAL", id), value);
const proc = (pid, uid, command, start) =>
  new Group("EXD_GROUP_PROC", [
    new Item(exacct.EXT_UINT32 | exacct.EXD_PROC_PID, pid),
    new Item("EXT_UINT32 | EXD_PROC_UID", uid),
    new Item("EXT_STRING | EXD_PROC_COMMAND", command),
    new Item("EXT_UINT64 | EXD_PROC_START_SEC", start),
  ]);
afterEach(() => void vi.restoreAllMocks());

test("the sample reads as described, and packs back", () => {
  const file = open(SAMPLE);
  expect([file.creator(), file.hostname(), file.warnings]).toEqual(["SunOS", "example-host", []]);
  expect(file.table("group_proc").toCSV().trim().split(/\r?\n/)).toEqual([
    "proc_pid,proc_uid,proc_command,proc_start_sec",
    "101,0,sh,1300000000",
    "102,500,make,1300000060",
    "103,1000,sshd,1300000120",
  ]);
  expect(file.table(exacct.EXC_LOCAL | 1).toArray()).toEqual([
    {
      local_0x2: 200,
      "local_0x3.local_0x4": 0xbeef,
      "local_0x3.local_0x5": 0xfedcba9876543211n,
      local_0x6: -2.5,
      local_0x7: Uint8Array.of(0, 1, 255),
      "local_0x8.local_0x9": 7,
    },
  ]);
  expect(file.records.at(-1).value).toBe("last");
  expect(pack(file.header, file)).toEqual(sample);
  expect([sample, sample.subarray(106), sample.subarray(0, 3)].map(isExacct)).toEqual([true, false, false]);
  expect(() => file.table("group_prok")).toThrow(/EXD_GROUP_PROC/);
});

test("writing the same records from nothing gives libexacct's bytes", () => {
  const path = folder.write("same", "old content");
  const file = open(path, O_WRONLY | O_CREAT, { creator: "SunOS", hostname: "example-host" });
  file.write(proc(101, 0, "sh", 1300000000), [
    proc(102, 500, "make", 1300000060),
    proc(103, 1000, "sshd", 1300000120n),
  ]);
  const inner = new Group(exacct.EXC_LOCAL | 3, local("UINT16", 4, 0xbeef), local("UINT64", 5, 0xfedcba9876543211n));
  const rest = [local("DOUBLE", 6, -2.5), local("RAW", 7, Uint8Array.of(0, 1, 255))];
  const embedded = local("EXACCT_OBJECT", 8, local("UINT32", 9, 7));
  file.write(
    new Group(exacct.EXC_LOCAL | 1, local("UINT8", 2, 200), inner, rest, embedded),
    local("STRING", 10, "last"),
  );
  expect(bytesIn(path)).toEqual(sample);
  expect(() => file.get()).toThrow(/only for writing/);
  file.close();
  expect(() => file.write(inner)).toThrow(/closed/);
});

test("next, previous and get walk both ways", () => {
  const file = open(SAMPLE);
  const ids = (step) => Array.from({ length: 6 }, () => step()?.catalog.id());
  expect(ids(() => file.next())).toEqual([256, 256, 256, 1, 10, undefined]);
  expect(ids(() => file.previous())).toEqual([10, 1, 256, 256, 256, undefined]);
  expect(file.next().type).toBe(exacct.EO_GROUP);
  expect([file.get(), file.get()].map((record) => record.find("proc_pid").value)).toEqual([101, 102]);
  const tail = open(SAMPLE, O_RDONLY, { position: EO_TAIL });
  expect([tail.get(), tail.previous().type, tail.get().value]).toEqual([null, exacct.EO_ITEM, "last"]);
});

test("open modes and options", () => {
  const path = folder.write("modes", sample);
  expect(() => open(path).write(local("UINT8", 1, 1))).toThrow(/only for reading/);
  expect(() => open(path, O_CREAT)).toThrow(/flags/);
  expect(() => open(path, O_RDONLY, { position: 9 })).toThrow(/EO_HEAD/);
  expect(() => open(path, O_RDONLY, { creator: "other" })).toThrow(/created by "SunOS"/);
  expect(() => open(path, O_RDWR | O_CREAT, { creator: 5 })).toThrow(/string/);
  expect(() => open(folder.path("absent"), O_WRONLY)).toThrow(/no such file/);
  const [one, two] = [open(path, O_RDWR), open(path, O_WRONLY)];
  expect(one.get()).toBeNull();
  two.write(local("UINT8", 1, 1));
  one.write(local("UINT8", 1, 2));
  expect([...one].slice(4).map((record) => record.value)).toEqual(["last", 1, 2]);
  const fresh = open(folder.path("fresh"), O_RDWR | O_CREAT, { mode: 0o600, hostname: null });
  expect([fresh.creator(), fresh.hostname()]).toEqual([String(process.getuid?.() ?? 0), null]);
  expect(fs.statSync(fresh.path).mode & 0o777).toBe(process.platform === "win32" ? 0o666 : 0o600);
  const bare = folder.write("bare", sample.subarray(110));
  expect(() => open(bare, O_RDWR)).toThrow(/exacct header/);
  expect(open(bare, O_RDONLY, { aflags: exacct.EO_NO_VALID_HDR }).records.length).toBe(5);
});

test("a file cut anywhere gives its whole records, warns, and is not appended to", () => {
  for (let size = 110; size < sample.length; size++) {
    const path = folder.write(`cut-${size}`, sample.subarray(0, size));
    const file = open(path, O_RDONLY, { position: EO_TAIL });
    const whole = ENDS.filter((end) => end <= size).length;
    const isCut = size !== 110 && !ENDS.includes(size);
    let back = 0;
    while (file.previous()) back++;
    expect([[...file].length, back, file.warnings.length]).toEqual([whole, whole, Number(isCut)]);
    if (isCut) expect(() => open(path, O_WRONLY)).toThrow(/Cannot append.*cut off/);
    if (size === 300) for (const shown of [file, file.table(256)]) expect(text(shown)).toMatch(/0x116 is cut off/);
    file.close();
  }
});

test("a write is all or nothing, and checks the file again", () => {
  const path = folder.write("atomic", sample);
  const [file, item] = [open(path, O_RDWR), local("UINT8", 1, 1)];
  expect(() => file.write(item, "oops")).toThrow(/needs exacct objects/);
  const { writeSync } = fs;
  vi.spyOn(fs, "writeSync")
    .mockImplementationOnce((descriptor, bytes, from, _, at) => writeSync(descriptor, bytes, from, 11, at))
    .mockImplementationOnce(() => {
      throw Object.assign(new Error(), { code: "ENOSPC" });
    });
  expect(() => file.write(item, item)).toThrow(/disk is full/);
  expect(bytesIn(path)).toEqual(sample);
  fs.appendFileSync(path, new Uint8Array(16));
  expect(() => file.write(item)).toThrow(/Cannot append/);
  fs.truncateSync(path, 200);
  expect(() => file.write(item)).toThrow(/shrunk/);
});

test("items are exact, or refused", () => {
  const good = { UINT64: 2n ** 64n - 1n, UINT32: 2 ** 32 - 1, DOUBLE: -0, STRING: "é\udcff", RAW: new Uint8Array(0) };
  for (const [type, value] of Object.entries(good)) expect(unpack(pack(local(type, 1, value))).value).toEqual(value);
  const bad = {
    UINT64: 2 ** 60,
    UINT8: 256,
    UINT16: -1,
    DOUBLE: "1",
    STRING: "a\0",
    RAW: [1],
    EXACCT_OBJECT: 1,
    GROUP: 1,
  };
  for (const [type, value] of Object.entries(bad)) expect(() => local(type, 1, value)).toThrow(SeicentoError);
  expect(() => unpack(sample)).toThrow(/420 bytes after/);
});

test("groups nest 256 deep and no further", () => {
  let group = new Group(1);
  for (let depth = 1; depth < 256; depth++) group = new Group(1, group);
  const bytes = pack(group);
  expect(pack(unpack(bytes))).toEqual(bytes);
  expect(text(group)).toMatch(/left out/);
  expect(() => new Group(1, group)).toThrow(/limit of 256/);
  const deeper = Buffer.concat([bytes.subarray(0, 20), bytes, Buffer.alloc(4)]);
  deeper.writeBigUInt64BE(BigInt(deeper.length - 16), 4);
  deeper.writeUInt32BE(deeper.length, deeper.length - 4);
  expect(() => unpack(deeper)).toThrow(/limit of 256/);
});

test("records show as trees, and lead to their structs", () => {
  const [first, , , mixed, last] = open(SAMPLE);
  expect(text(first)).toMatch(/proc_command +string +\+0x2c +"sh"/);
  expect(text(mixed)).toContain("18364758544493064721");
  const value = first.toValue();
  expect([value.address, value.view.count, value.view.proc_command.value]).toEqual([110n, 4, "sh"]);
  expect(text(value)).toContain("EXD_GROUP_PROC");
  expect(text(hexdump(value))).toContain("f0 00 01 00");
  expect(mixed.toValue().view.local_0x8.value.value).toBe(7);
  expect([last.toValue().type.size, last.toValue().view.backskip]).toEqual([21, 21]);
});

test("damage gives our own error, or records that pack to what was read", () => {
  const random = seeded(8);
  let refused = 0;
  for (let round = 0; round < 400; round++) {
    const bytes = sample.slice();
    for (let hits = 1 + random.below(3); hits > 0; hits--) bytes[random.below(bytes.length)] = random.below(256);
    let file;
    try {
      file = open(folder.write(`damaged-${round}`, bytes));
      const packed = pack(file.header, file);
      expect(Buffer.compare(packed, bytes.subarray(0, packed.length))).toBe(0);
      expect(file.warnings.length).toBe(Number(packed.length < bytes.length));
      for (const shown of [file, file.records, ...file]) text(shown);
    } catch (error) {
      if (!(error instanceof SeicentoError)) throw error;
      refused++;
    }
    file?.close();
  }
  expect(refused).toBeGreaterThan(50);
});

test("catalog tags, and the last id of each of illumos's runs", () => {
  const tag = new Catalog(exacct.EXT_GROUP | exacct.EXC_DEFAULT | exacct.EXD_GROUP_PROC);
  const same = [tag, new Catalog(tag), new Catalog("EXT_GROUP", 0, "EXD_GROUP_PROC"), new Catalog(String(tag))];
  expect(same.map((each) => each.value())).toEqual(Array(4).fill(0xf0000100));
  expect([...tag]).toEqual([exacct.EXT_GROUP, 0, 0x100]);
  expect([tag.type_str(), tag.catalog_str(), tag.id_str()]).toEqual(["group", "default", "group proc"]);
  for (const parts of [[], [1, 2], [1.5], [2 ** 32], ["EXD_NONE", 0, 0], [1, 0, 0], [0, 0, 2 ** 24]])
    expect(() => new Catalog(...parts)).toThrow(SeicentoError);
  expect(exacct).toMatchObject({
    EXD_HOSTNAME: 4,
    EXD_GROUP_NET_FLOW_STATS: 0x10f,
    EXD_PROC_MEM_RSS_MAX_K: 0x1023,
    EXD_TASK_ZONENAME: 0x2019,
    EXD_FLOW_ANAME: 0x300e,
    EXD_FMA_UUID: 0x400c,
    EXD_NET_DESC_DSFIELD: 0x5011,
    EXD_NET_STATS_OERRPKTS: 0x6007,
  });
});

test("register names an application's ids, and can be run again", () => {
  const made = { EXC_MYCAT: 2 << 24, MYCAT_FIRST: 1, MYCAT_SECOND_ONE: 16 };
  expect(Catalog.register("mycat", 2, true, { first: 1, "second one": 16 })).toEqual(made);
  expect(exacct).toMatchObject(made);
  expect(Catalog.register("MYCAT", 2, false, "FIRST", 1, 16, "second one")).toEqual(made);
  expect(exacct).not.toHaveProperty("MYCAT_FIRST");
  const tag = new Catalog("EXT_UINT8", "EXC_MYCAT", "MYCAT_SECOND_ONE");
  expect([tag.value(), tag.catalog_str(), tag.id_str()]).toEqual([0x12000010, "mycat", "second one"]);
  expect(new Group(1, new Item(tag, 3)).find("second_one").value).toBe(3);
  expect(() => Catalog.register("EXD", 3, true, { NONE: 1 })).toThrow(/already/);
  expect(() => Catalog.register("X", 0, true, {})).toThrow(/1 to 15/);
});

test("ea_register runs the manual page's example", () => {
  Catalog.ea_register("PAGE", 0x03, 1, "FIRST", 0x00000001, "SECOND", 0x00000010);
  expect([exacct.EXC_PAGE, exacct.PAGE_FIRST, exacct.PAGE_SECOND]).toEqual([0x03 << 24, 1, 0x10]);
});
