// The machine behind the scripted stub: packets in, replies out. gdb-stub.ts describes it.
import { Buffer } from "node:buffer";

const [CODE, INCREMENT, CODE_END, DATA, MEMORY_END] = [0x1000, 0x1080, 0x1100, 0x2000, 0x5000];
const [PC, WIDE_REGISTERS, REGISTERS] = [16, 17, 24];
const [NOP, TRAP] = [0x90, 0xcc];
const FEATURES = "PacketSize=1000;QStartNoAckMode+;multiprocess+;swbreak+;hwbreak+";
const WATCHES = { 2: "watch", 3: "rwatch", 4: "awatch" };

const offsetOf = (number) => 4 * (number + Math.min(number, WIDE_REGISTERS));
const numbersIn = (text) => text.split(/[,:=]/).map((digits) => parseInt(digits, 16));
const escape = (text) => text.replace(/[#$}*]/g, (byte) => `}${String.fromCharCode(byte.charCodeAt(0) ^ 0x20)}`);

/** Only the first thread runs. Each starts with its position in the list, from 1, in rax. */
export class Machine {
  memory = Buffer.from(Array.from({ length: MEMORY_END }, (_, at) => (at < DATA ? NOP : at & 0xff)));
  traps = new Set();
  isRunning = false;
  #selected = 0;
  #listed = 0;
  #namesBreakpoints = false;

  constructor(options) {
    this.options = options;
    this.features = options.features ?? FEATURES;
    this.threads = options.threads ?? ["p2a.2a", "p2a.2b"];
    this.registers = Array.from({ length: this.threads.length || 1 }, (_, index) => {
      const block = Buffer.alloc(offsetOf(REGISTERS));
      block[0] = index + 1;
      block.writeUInt32LE(CODE, offsetOf(PC));
      return block;
    });
  }

  get pc() {
    return this.registers[0].readUInt32LE(offsetOf(PC));
  }

  set pc(address) {
    this.registers[0].writeUInt32LE(address, offsetOf(PC));
  }

  /** The reply to a packet; null if the program has been left running. */
  answer(packet) {
    if (this.options.unsupported?.test(packet)) return "";
    if (/^(vCont;)?[cs]/i.test(packet)) return this.#run(/^(vCont;)?s/i.test(packet));
    if (/^[qQv]/.test(packet)) return this.#query(packet);
    const [letter, rest] = [packet[0], packet.slice(1)];
    const [first, second] = numbersIn(rest);
    const registers = this.registers[this.#selected];
    const data = Buffer.from(rest.split(/[:=]/).at(-1), "hex");
    if ("mxM".includes(letter) && (first < CODE || first + second > MEMORY_END)) return "E14";
    const end = first + Math.min(second, this.options.mostBytes ?? Infinity);
    if (letter === "?") return this.#stop("05");
    if (letter === "g") return registers.toString("hex", 0, offsetOf(this.options.registersInBlock ?? REGISTERS));
    if (letter === "p") return registers.toString("hex", offsetOf(first), offsetOf(first + 1)) || "E01";
    if (letter === "m") return this.memory.toString("hex", first, end);
    if (letter === "x") return `b${escape(this.memory.toString("latin1", first, end))}`;
    if (letter === "G") data.copy(registers);
    else if (letter === "P") data.copy(registers, offsetOf(first));
    else if (letter === "M") data.copy(this.memory, first);
    else if (letter === "Z") this.traps.add(rest);
    else if (letter === "z") return this.traps.delete(rest) ? "OK" : "E01";
    else if (packet.startsWith("Hg")) this.#selected = Math.max(0, this.threads.indexOf(packet.slice(2)));
    else if (!"HD".includes(letter)) return "";
    return "OK";
  }

  interrupt() {
    return this.isRunning ? this.#stop("02") : null;
  }

  #query(packet) {
    const { objects = {}, mostBytes = Infinity } = this.options;
    if (packet.startsWith("qSupported")) {
      this.#namesBreakpoints = packet.includes("swbreak+") && this.features.includes("swbreak+");
      return [this.features, ...Object.keys(objects).map((name) => `qXfer:${name.split(":")[0]}:read+`)].join(";");
    }
    if (packet === "QStartNoAckMode") return "OK";
    if (packet === "vCont?") return "vCont;c;C;s;S";
    if (packet.startsWith("qXfer")) {
      const [, name, , annex, range] = packet.split(":");
      const [offset, length] = numbersIn(range);
      const object = objects[annex ? `${name}:${annex}` : name];
      const end = offset + Math.min(length, mostBytes);
      return object === undefined ? "E00" : (end < object.length ? "m" : "l") + escape(object.slice(offset, end));
    }
    if (this.threads.length === 0) return "";
    if (packet === "qC") return `QC${this.threads[0]}`;
    if (packet === "qfThreadInfo") this.#listed = 0;
    else if (packet !== "qsThreadInfo") return "";
    return this.#listed < this.threads.length ? `m${this.threads[this.#listed++]}` : "l";
  }

  #stop(signal, reason = "") {
    [this.isRunning, this.#selected] = [false, 0];
    return this.threads.length > 0 || reason
      ? `T${signal}${reason}${this.threads.length > 0 ? `thread:${this.threads[0]};` : ""}`
      : `S${signal}`;
  }

  #trapAt(address, types) {
    return [...this.traps].map(numbersIn).find(([type, at]) => at === address && types.includes(type))?.[0];
  }

  /** Like the simplest stubs, it stops again at once at a breakpoint under the program counter. */
  #run(isStep) {
    const { atEnd = "spin" } = this.options;
    for (let left = CODE_END - CODE + 1; left > 0; left--) {
      if (this.pc === CODE_END && atEnd === "loop") this.pc = CODE;
      if (this.pc === CODE_END) break;
      const { pc } = this;
      if (this.#trapAt(pc, [1])) return this.#stop("05", this.#namesBreakpoints ? "hwbreak:;" : "");
      const isInserted = this.#trapAt(pc, [0]) === 0;
      if (isInserted && this.#namesBreakpoints) return this.#stop("05", "swbreak:;");
      this.pc++;
      if (isInserted || this.memory[pc] === TRAP) return this.#stop("05");
      if (pc === INCREMENT) {
        this.memory[DATA]++;
        const watch = WATCHES[this.#trapAt(DATA, [2, 3, 4])];
        if (watch) return this.#stop("05", `${watch}:${DATA.toString(16)};`);
      }
      if (isStep) return this.#stop("05");
    }
    if (isStep) return this.#stop("05");
    this.isRunning = !atEnd.startsWith("W");
    return this.isRunning ? null : atEnd;
  }
}
