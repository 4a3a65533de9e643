import { expect, it } from "vitest";
import { SeicentoError } from "../../../src/support/errors.js";
import { framePacket, PacketReader } from "../../../src/targets/gdb/framing.js";
import { parseStopReply } from "../../../src/targets/gdb/stop-reply.js";
import { DATA } from "../../support/gdb-stub.js";
import { connect, PLAIN, read, registers, stub } from "./helpers.js";

it("finds the same packets wherever the stream is cut", () => {
  const stream = "+$OK#9a-noise%Stop:T05#99$0* #7a$OK#00$\xff#ff";
  for (let cut = 0; cut <= stream.length; cut++) {
    const reader = new PacketReader();
    const found = [...reader.read(stream.slice(0, cut)), ...reader.read(stream.slice(cut))];
    expect(found.map((item) => (item.kind === "packet" ? item.body : item.kind))).toEqual([
      ...["ack", "OK", "nak", "notification", "0000", "corrupt", "\xff"],
    ]);
  }
});

it("reads replies that come a byte at a time, with runs encoded", () => {
  const target = connect({ ...PLAIN, split: true, runLength: true, threads: [] });
  expect(read(target, DATA, 4)).toEqual([0, 1, 2, 3]);
  expect(registers(target)).toMatchObject({ rax: 1n, rbx: 0n, rip: 0x1000n });
});

it("expands runs before it undoes escapes", () => {
  const target = connect({ features: "binary-upload+" });
  stub.script({ match: /^x/, reply: "b}]* }\x03" });
  expect(read(target, DATA, 5)).toEqual([0x7d, 0x5d, 0x5d, 0x5d, 0x23]);
});

it("stops acknowledging only if the stub agrees", () => {
  read(connect(), DATA, 1);
  expect(stub.state.acks).toBe("+++");
  read(connect({ unsupported: /^QStartNoAckMode/ }), DATA, 1);
  expect(stub.state.acks.length).toBeGreaterThanOrEqual(stub.state.packets.length);
});

it("recovers from bad checksums in both directions", () => {
  const target = connect(PLAIN);
  stub.script({ match: /^m/, nak: true, times: 2 });
  expect(read(target, DATA, 2)).toEqual([0, 1]);
  expect(stub.received(/^m2000/)).toHaveLength(3);
  stub.script({ match: /^m/, corrupt: true, times: 2 });
  expect(read(target, DATA + 2, 2)).toEqual([2, 3]);
  expect(stub.state.acks).toMatch(/^\++--\+*$/);
});

it.each([
  ["every request is refused", PLAIN, { nak: true }],
  ["every reply is corrupt", PLAIN, { corrupt: true }],
  ["a reply is corrupt and cannot be asked for again", {}, { corrupt: true, times: 1 }],
])("gives up when %s", (_, options, fault) => {
  const target = connect(options);
  stub.script({ match: /^m/, ...fault });
  expect(() => read(target, DATA, 1)).toThrow("fail their checksums");
});

it("passes over a stop reply that comes unasked on connecting", () => {
  const rules = [{ match: /^qSupported/, reply: ["T02thread:01;", "binary-upload+"] }];
  expect(read(connect({ rules }), DATA, 2)).toEqual([0, 1]);
  expect(stub.received(/^x2000/)).toHaveLength(1);
});

it("reports a disconnection in mid-reply, then and afterwards", () => {
  const target = connect();
  stub.script({ match: /^m/, raw: "$0001", hangUp: true });
  expect(() => read(target, DATA, 4)).toThrow("The stub closed the connection");
  expect(() => target.cont()).toThrow("The stub closed the connection");
  expect(() => read(target, DATA, 4)).toThrow("The stub closed the connection");
});

it("reports a stub that dies while the program runs", () => {
  const target = connect();
  stub.script({ match: /^vCont;c/, raw: "$T0", hangUp: true });
  target.cont();
  expect(() => target.wait()).toThrow("The stub closed the connection");
});

it("keeps a closed connection apart from the next, which has its thread", () => {
  const first = connect();
  first.cont();
  first.close();
  const second = connect(PLAIN);
  first.close();
  expect(() => read(first, DATA, 1)).toThrow("closed");
  expect(read(second, DATA, 2)).toEqual([0, 1]);
  expect(stub.received(/^(D|\^C)/)).toEqual([]);
});

it("gives up on a stub that never speaks", () => {
  expect(() => connect({ rules: [{ match: /^/, reply: [] }] }, { timeout: 200 })).toThrow("within 200 ms");
});

it("waits on for a stub that keeps saying that it is alive", () => {
  const target = connect({}, { timeout: 1500 });
  stub.script({ match: /^m/, delay: 2000, keepAlive: 100 });
  expect(read(target, DATA, 2)).toEqual([0, 1]);
});

it("never takes a late reply for the answer to the next request", () => {
  const target = connect({}, { timeout: 700 });
  stub.script({ match: /^m/, hold: true, times: 1 });
  expect(() => read(target, DATA, 1)).toThrow("did not answer within 700 ms");
  stub.release();
  expect(() => read(target, DATA + 1, 1)).toThrow("the connection was closed");
});

it("refuses a packet over 64 MiB, as sent or as expanded", () => {
  const target = connect();
  stub.script({ match: /^m/, reply: `0${"*~".repeat(700_000)}` });
  expect(() => read(target, DATA, 1)).toThrow("limit of 64 MiB");
  const reader = new PacketReader();
  const mebibyte = "0".repeat(2 ** 20);
  for (const chunk of ["$", ...Array(64).fill(mebibyte)]) expect([...reader.read(chunk)]).toEqual([]);
  expect(() => [...reader.read("0")]).toThrow("limit of 64 MiB");
});

it("refuses an object that never ends", () => {
  const rules = [{ match: /^qXfer:auxv/, raw: framePacket(`m0${"*~".repeat(100_000)}`) }];
  expect(() => connect({ objects: { auxv: "" }, rules })).toThrow("auxv is over the limit of 64 MiB");
});

it.each(["", "OK", "E01", "T5", "w00", "x0b", "s05"])("does not take %j for a stop reply", (reply) => {
  expect(() => parseStopReply(reply)).toThrow(SeicentoError);
});
