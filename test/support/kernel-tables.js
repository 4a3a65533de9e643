// Lays out kallsyms tables and logs in memory, as the kernels that we cannot boot did.

/** Where the made-up kernels start. */
export const TEXT = 0xffffffff9a000000n;

/** More than one marker's worth, as `[address, letter, name]`. */
export function sampleSymbols(hasZeroBasedPerCpu) {
  const functions = Array.from({ length: 300 }, (_, index) => [TEXT + BigInt(16 * index), "t", `sys_call_${index}`]);
  return [
    ...(hasZeroBasedPerCpu
      ? [
          [0n, "A", "__per_cpu_start"],
          [0x40n, "A", "counter"],
          [0x80n, "A", "__per_cpu_end"],
        ]
      : []),
    [TEXT, "T", "_stext"],
    ...functions,
    [TEXT + 0x1300n, "T", `long_${"x".repeat(200)}`],
    [TEXT + 0x1400n, "T", "_etext"],
    // The letter that Linux 7 gives to data.
    [TEXT + 0x2000n, "T", "setting"],
    [TEXT + 0x3000n, "B", "_end"],
  ];
}

/** By the first version to have each: the order of the tables, and how addresses are stored. */
export const KALLSYMS_LAYOUTS = {
  4.4: { form: "whole", markerSize: 8, order: "addresses num_syms names markers token_table token_index" },
  "4.20": { form: "absolute per-CPU", order: "offsets relative_base num_syms names markers token_table token_index" },
  6.2: {
    form: "absolute per-CPU",
    order: "offsets relative_base num_syms names markers seqs_of_names token_table token_index",
  },
  6.4: {
    form: "absolute per-CPU",
    order: "num_syms names markers token_table token_index offsets relative_base seqs_of_names",
  },
  6.15: { form: "from base", order: "num_syms names markers token_table token_index offsets relative_base" },
  "7.0": { form: "from itself", alignment: 4, order: "num_syms names markers token_table token_index offsets" },
};

function integers(size, values) {
  const bytes = Buffer.alloc(8 * values.length + 8);
  values.forEach((value, index) => bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), size * index));
  return bytes.subarray(0, size * values.length);
}

/** A kernel's memory from `TEXT` on, its symbols, and the VMCOREINFO that says where its tables are. */
export function kallsymsImage({ form, order, markerSize = 4, alignment = 8 }) {
  const symbols = sampleSymbols(form === "whole" || form === "absolute per-CPU");
  const tokens = Array.from({ length: 256 }, (_, code) =>
    code < 0x21 || code > 0x7e ? "sys_" : String.fromCharCode(code),
  );
  const names = symbols.map(([, letter, name]) => {
    const packed = Buffer.from(letter + name.replace("sys_", "\x80"), "latin1");
    const length = packed.length < 0x80 ? [packed.length] : [(packed.length & 0x7f) | 0x80, packed.length >> 7];
    return Buffer.concat([Buffer.from(length), packed]);
  });
  const offsetOf =
    (start) =>
    ([address], index) => {
      if (form === "from itself") return address - start - BigInt(4 * index);
      return form === "from base" ? address - TEXT : address < TEXT ? address : TEXT - 1n - address;
    };
  const tables = {
    addresses: () =>
      integers(
        8,
        symbols.map(([address]) => address),
      ),
    offsets: (start) => integers(4, symbols.map(offsetOf(start))),
    relative_base: () => integers(8, [TEXT]),
    num_syms: () => integers(4, [symbols.length]),
    names: () => Buffer.concat(names),
    markers: () => integers(markerSize, [0, Buffer.concat(names.slice(0, 256)).length]),
    seqs_of_names: () => integers(3, [...symbols.keys()]),
    token_table: () => Buffer.from(`${tokens.join("\0")}\0`),
    token_index: () =>
      integers(
        2,
        tokens.map((_, index) => index + tokens.slice(0, index).join("").length),
      ),
  };
  const bytes = Buffer.alloc(0x6000);
  const vmcoreinfo = new Map([["SYMBOL(_stext)", TEXT.toString(16)]]);
  let at = 0x3000;
  for (const name of order.split(" ")) {
    const start = TEXT + BigInt(at);
    vmcoreinfo.set(`SYMBOL(kallsyms_${name})`, start.toString(16));
    at += Math.ceil(tables[name](start).copy(bytes, at) / alignment) * alignment;
  }
  return { bytes, symbols, vmcoreinfo, tables: { start: 0x3000, length: at - 0x3000 } };
}

function vmcoreinfoOf(symbols, layouts) {
  const entries = Object.entries(symbols).map(([name, at]) => [`SYMBOL(${name})`, (TEXT + BigInt(at)).toString(16)]);
  for (const [struct, { size, ...members }] of Object.entries(layouts)) {
    if (size) entries.push([`SIZE(${struct})`, String(size)]);
    for (const [member, at] of Object.entries(members)) entries.push([`OFFSET(${struct}.${member})`, String(at)]);
  }
  return new Map(entries);
}

/** The text of the made-up logs' messages. The nth was written at n milliseconds, at level n % 8. */
export const message = (index) => (index % 7 === 3 ? "" : `message ${index}${"!".repeat(index % 23)}`);

/** The lockless log after `count` messages, with 16 descriptors and 512 bytes of text. */
export function ringbufferImage(count) {
  const [DESCS, INFOS, DATA, SIZE] = [0x100, 0x300, 0x500, 512];
  const bytes = Buffer.alloc(DATA + SIZE);
  const put = (at, size, ...values) => integers(size, values).copy(bytes, at);
  // As in the kernel, ids and positions start just below the point where they wrap.
  const idOf = (index) => BigInt.asUintN(62, BigInt(index - 17));
  const kept = [];
  for (let index = 0, position = -SIZE; index < count; index++) {
    const text = message(index);
    const [size, begin] = [text ? 8 + 8 * Math.ceil(text.length / 8) : 0, position];
    if (text && (position & (SIZE - 1)) + size >= SIZE) position += SIZE - (position & (SIZE - 1));
    if (text) put(DATA + (position & (SIZE - 1)), 8, idOf(index));
    bytes.write(text, DATA + (position & (SIZE - 1)) + 8);
    position += size;
    const slot = Number(idOf(index) & 15n);
    put(DESCS + 24 * slot, 8, idOf(index) | (2n << 62n), ...(text ? [begin, position] : [3, 3]));
    put(INFOS + 24 * slot, 8, index, index * 1e6);
    put(INFOS + 24 * slot + 16, 2, text.length, (index % 8) << 13);
    put(INFOS + 24 * slot + 20, 4, index % 2 ? index : 0x80000001);
    kept.push({ index, begin, slot });
    if (kept.length > 16) kept.shift();
    for (const old of kept)
      if ((old.isGone = position - old.begin > SIZE)) put(DESCS + 24 * old.slot, 8, idOf(old.index) | (3n << 62n));
  }
  put(0, 8, TEXT + 8n, 4, TEXT + BigInt(DESCS), TEXT + BigInt(INFOS), idOf(count - 1), idOf(kept[0].index));
  put(48, 8, 9, TEXT + BigInt(DATA));
  const layouts = {
    printk_ringbuffer: { desc_ring: 0, text_data_ring: 40 },
    prb_desc_ring: { count_bits: 0, descs: 8, infos: 16, head_id: 24, tail_id: 32 },
    prb_data_ring: { size_bits: 0, data: 8 },
    prb_desc: { size: 24, state_var: 0, text_blk_lpos: 8 },
    prb_data_blk_lpos: { begin: 0, next: 8 },
    printk_info: { size: 24, seq: 0, ts_nsec: 8, text_len: 16, caller_id: 20 },
  };
  const indexes = kept.filter(({ isGone }) => !isGone).map(({ index }) => index);
  return { bytes, vmcoreinfo: vmcoreinfoOf({ prb: 0 }, layouts), indexes, descAt: DESCS + 24 * kept.at(-1).slot };
}

/** The log of Linux 5.9 after `count` messages, in 512 bytes. */
export function recordBufferImage(count) {
  const [BUFFER, SIZE, HEADER] = [0x100, 512, 16];
  const bytes = Buffer.alloc(BUFFER + SIZE);
  const put = (at, size, ...values) => integers(size, values).copy(bytes, at);
  const kept = [];
  let next = 0;
  for (let index = 0; index < count; index++) {
    const text = message(index);
    const size = HEADER + 4 * Math.ceil(text.length / 4);
    const hasRoom = (first) => (next > first ? Math.max(SIZE - next, first) : first - next) >= size + HEADER;
    while (kept.length > 0 && !hasRoom(kept[0].at)) kept.shift();
    if (next + size + HEADER > SIZE) {
      bytes.fill(0, BUFFER + next, BUFFER + next + HEADER);
      next = 0;
    }
    put(BUFFER + next, 8, index * 1e6);
    put(BUFFER + next + 8, 2, size, text.length, 0, (index % 8) << 13);
    bytes.write(text, BUFFER + next + HEADER);
    kept.push({ index, at: next });
    next += size;
  }
  put(0, 8, TEXT + BigInt(BUFFER));
  put(8, 4, SIZE, kept[0].at, next);
  const symbols = { log_buf: 0, log_buf_len: 8, log_first_idx: 12, log_next_idx: 16 };
  const layouts = { printk_log: { size: HEADER, ts_nsec: 0, len: 8, text_len: 10, dict_len: 12 } };
  const indexes = kept.map(({ index }) => index);
  return { bytes, vmcoreinfo: vmcoreinfoOf(symbols, layouts), indexes, lastAt: BUFFER + kept.at(-1).at };
}
