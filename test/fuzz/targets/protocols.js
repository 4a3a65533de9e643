// The gdb remote protocol and sctl. Both ends are in this thread, so no socket is opened and a case replays exactly.
import fs from "node:fs";
import { clp64le, Domain, memoryOf, SeicentoError, toBundle } from "../../../dist/index.js";
import { answer } from "../../../dist/snames/answer.js";
import { Catalogue } from "../../../dist/snames/catalogue.js";
import { RemoteNamespace } from "../../../dist/snames/remote-namespace.js";
import { encodeMessage, MessageSplitter, OP, Reader, Writer } from "../../../dist/snames/wire.js";
import { framePacket, PacketReader, unescapeBinary } from "../../../dist/targets/gdb/framing.js";
import { GdbTarget } from "../../../dist/targets/gdb/gdb-target.js";
import { Remote } from "../../../dist/targets/gdb/remote.js";
import { parseStopReply } from "../../../dist/targets/gdb/stop-reply.js";
import { Machine } from "../../support/gdb-stub-machine.js";
import { useDomain, useProcess } from "../exercise.js";
import { mutateBytes, mutateText } from "../mutate.js";
import { fixture, sample, weatherImage } from "./fixtures.js";

const STOPS = [
  "T05thread:p2a.2b;watch:2000;10:0010000000000000;",
  "S0b",
  "W00;process:2a",
  "X09",
  "T05exec:2f61;",
  "T05thread:p2a.2a;fork:p2c.2c;",
  "T05reason:watchpoint;description:38313932;",
];
const GDB_WORDS = [
  ..."$#*}%+-;:,.<>\"'&lmbx0",
  "OK",
  "E01",
  "E.no",
  "F-1",
  "F5",
  "p0.-1",
  "*~",
  "&#0;",
  "<a>",
  ...STOPS,
];
const register = (name, bits) => `<reg name="${name}" bitsize="${bits}"/>`;
const WIDE = "rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 r15 rip".split(" ");
const OBJECTS = {
  auxv: Buffer.from(BigUint64Array.of(3n, 0x2000n, 4n, 56n, 5n, 9n, 6n, 4096n, 0n, 0n).buffer).toString("latin1"),
  siginfo: "\x0b\0\0\0\0\0\0\0\x01".padEnd(128, "\0"),
  threads: '<threads><thread id="p2a.2a" core="0" name="main"/><thread id="p2a.2b"/></threads>',
  "memory-map": '<memory-map><memory type="ram" start="0x1000" length="0x4000"/></memory-map>',
  "libraries-svr4":
    '<library-list-svr4><library name="a.so" lm="0x2000" l_addr="0x0" l_ld="0x3000"/></library-list-svr4>',
  "features:target.xml": '<target><architecture>i386:x86-64</architecture><xi:include href="core.xml"/></target>',
  "features:core.xml": `<feature>${WIDE.map((name) => register(name, 64)).join("")}<reg name="eflags" bitsize="32" regnum="17"/></feature>`,
};

/** Cuts a stream in two anywhere, as a network may. */
function inPieces(random, stream) {
  const cut = random.below(stream.length);
  return [stream.slice(0, cut), stream.slice(cut)];
}

export function gdbPackets({ random, step }) {
  const bodies = [mutateText(random, random.pick(STOPS), GDB_WORDS), "0* ", "b}]*!", "OK"];
  const stream = `+%Stop:T05#99${bodies.map(framePacket).join("+")}`;
  const reader = new PacketReader();
  for (const piece of inPieces(random, random.chance(0.5) ? mutateText(random, stream, GDB_WORDS) : stream))
    for (const { body } of reader.read(piece))
      if (body !== undefined) step(() => [unescapeBinary(body), parseStopReply(body)]);
}

/** A link to the test machine, which damages some of its replies. */
function damagingLink(random) {
  const objects = Object.fromEntries(Object.entries(OBJECTS).filter(() => random.chance(0.8)));
  const aim = random.pick(Object.keys(OBJECTS));
  if (aim in objects)
    objects[aim] = objects[aim].startsWith("<")
      ? mutateText(random, objects[aim], GDB_WORDS)
      : mutateBytes(random, Buffer.from(objects[aim], "latin1")).toString("latin1");
  const features = random.pick([undefined, undefined, "", "PacketSize=400;binary-upload+"]);
  const machine = new Machine({ objects, features, atEnd: random.pick(["loop", "W00"]) });
  const rate = random.pick([0.01, 0.05, 0.2]);
  function ask(packet) {
    let reply;
    try {
      reply = machine.answer(packet) ?? machine.interrupt();
    } catch {
      // Earlier damage can lead to a request that the simple machine has no answer for.
      reply = "E01";
    }
    if (!random.chance(rate)) return reply;
    const damaged = random.chance(0.3) ? random.pick(GDB_WORDS) : mutateText(random, reply, GDB_WORDS);
    return Buffer.from(damaged, "latin1").toString("latin1");
  }
  let stop = null;
  return {
    isClosed: false,
    request: ask,
    configure() {},
    resume({ alone, packet }) {
      stop = {
        reply: ask(alone?.packet ?? packet),
        wasAlone: Boolean(alone),
        isInterrupt: false,
        held: [],
        registers: null,
      };
    },
    outcome: () => stop,
    peek: () => null,
    interrupt: () => stop,
    close() {},
  };
}

export function gdbReplies(trial) {
  const { random, step, open } = trial;
  const target = open(() => new GdbTarget(new Remote("stub", damagingLink(random), { architecture: "i386:x86-64" })));
  if (!target) return;
  step(() => target.breakAt(0x1010));
  step(() => target.watch(target.at(0x2000, "char")));
  step(() => target.crashedThread?.setRegister("rbx", 1));
  step(() => (target.cont(), toBundle(target.wait({ timeout: 5 }))));
  step(() => String(target.stop()));
  step(() => String(target.step()));
  step(() => target.memory.write(0x2000, target.memory.read(0x2100, 300)));
  useProcess(trial, target);
}

const SERVED = [
  [new Catalogue({ prefix: fixture("l1"), root: clp64le }), "sample.names"],
  [new Catalogue({ prefix: sample(""), root: null }), "weather"],
].map(([catalogue, name]) => ({ catalogue, id: catalogue.open(name).id }));
const REQUESTS = JSON.parse(fs.readFileSync(fixture("l1/sctl-exchange.json"), "utf8")).exchange.map(
  ({ request }) => [...new MessageSplitter().add(Buffer.from(request, "hex"))][0],
);

/** The server hides its own faults from clients, so they are thrown from here. */
function serve(catalogue, request) {
  return answer(catalogue, request, (error) => {
    throw error;
  });
}

export function sctlRequests({ random, step }) {
  const { catalogue, id } = random.pick(SERVED);
  const original = random.pick(REQUESTS);
  const op = random.chance(0.2) ? random.pick(Object.values(OP)) : original.op;
  const [prefix, rest] =
    op === OP.names ? [[], original.body] : [new Writer().u64(id).bytes, original.body.subarray(8)];
  const body = Buffer.concat([Buffer.from(prefix), mutateBytes(random, rest)]);
  const stream = encodeMessage({ op, tag: 1, body });
  const splitter = new MessageSplitter();
  for (const piece of inPieces(random, random.chance(0.3) ? mutateBytes(random, stream) : stream))
    for (const request of splitter.add(piece))
      step(() => {
        if (serve(catalogue, request).op === OP.error) throw new SeicentoError("The request was refused");
      });
}

export function sctlReplies(trial) {
  const { random, open } = trial;
  const { catalogue, id } = random.pick(SERVED);
  function ask(op, { bytes }) {
    const reply = serve(catalogue, { op, tag: 1, body: bytes });
    if (reply.op === OP.error) return null;
    const isList = op === OP.enumtype || op === OP.enumsym;
    return new Reader(random.chance(isList ? 0.5 : 0.1) ? mutateBytes(random, reply.body) : reply.body);
  }
  const namespace = open(() => new RemoteNamespace({ ask, close() {} }, id));
  if (namespace) useDomain(trial, new Domain(namespace, memoryOf(weatherImage())));
}
