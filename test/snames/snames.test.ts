import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { snamesns } from "../../src/cqct/index.js";
import { c32be, clp64le } from "../../src/ctypes/roots.js";
import { loadNames } from "../../src/domain/names/names.js";
import { Domain } from "../../src/domain/domain.js";
import { answer } from "../../src/snames/answer.js";
import { Catalogue } from "../../src/snames/catalogue.js";
import { readDefinition, readSymbol } from "../../src/snames/records.js";
import { connectNames, RemoteNamespace } from "../../src/snames/remote-namespace.js";
import { encodeMessage, MessageSplitter, OP, Reader, Writer } from "../../src/snames/wire.js";
import { openElf } from "../../src/targets/elf-file.js";
import { folderWith, MAIN, seicento } from "../cli/seicento.js";
import { l1Fixture, weatherDomain } from "../support/weather.js";

const recording = JSON.parse(fs.readFileSync(l1Fixture("sctl-exchange.json"), "utf8"));
const frameOf = (hex) => [...new MessageSplitter().add(Buffer.from(hex, "hex"))][0];
const hexOf = (bytes) => Buffer.from(bytes).toString("hex");
const SAMPLES = "notebooks/samples";

async function serve(...args) {
  const child = spawn(process.execPath, [MAIN, "snames", ...args], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void child.kill());
  return /on (\S+)\n/.exec(String(await once(child.stdout, "data")))![1];
}

function connect(address, path, options?) {
  const remote = connectNames(address, path, options);
  onTestFinished(() => remote.close());
  return remote;
}

/** All that the protocol keeps of a type. */
function shape(type, depth = 4) {
  if (type.kind === "qualified") return shape(type.target, depth);
  const inner = (other) => (depth ? shape(other, depth - 1) : null);
  const fields = type.body?.fields.map((f) => [f.name, f.offset, f.bitOffset, f.bitSize, inner(f.type)]);
  const parameters = type.parameters?.map((p) => [p.name, inner(p.type)]);
  const name = type.kind === "int" ? type.signed : (type.tag ?? type.spelling);
  return [type.kind, name, type.knownSize || 0, type.constants, fields, parameters, type.target && inner(type.target)];
}

function expectSame(remote, local) {
  const facts = (s) => [s.name, s.kind, s.address, s.value, shape(s.type)];
  for (const type of local.allTypes()) expect(shape(remote.type(type.name)), type.name).toEqual(shape(type));
  expect([...remote.allSymbols()].map(facts)).toEqual([...local.allSymbols()].map(facts));
  const names = (namespace) => [...namespace.allTypes()].map((type) => type.name);
  expect(names(remote)).toEqual(expect.arrayContaining(names(local)));
}

test("the server's replies are equivalent to the recorded ones", () => {
  const catalogue = new Catalogue({ prefix: l1Fixture(""), root: clp64le });
  const { id } = catalogue.open("sample.names")!;
  // L1 numbers anonymous types its own way, and wrongly holds enum trend as unsigned.
  const text = (record) =>
    JSON.stringify(record, (key, value) => {
      if (key === "attributes") return Object.entries(value).map(String).sort();
      if (value === 2n ** 32n - 1n || value === 2n ** 64n - 1n) return -1;
      if (value?.name === "trend" && value.rep) return { ...value, rep: "either" };
      return typeof value === "bigint" ? String(value) : value;
    }).replace(/\$anon\d+/g, "anon");
  const one = (read) => (input) => text(read(input));
  const all = (read) => (input) => [...new Set(input.list(one(read)))].sort();
  const decoders = {
    43: one(readSymbol),
    51: one(readSymbol),
    47: one(readDefinition),
    45: all(readSymbol),
    49: all(readDefinition),
  };
  const ask = (request) => answer(catalogue, request, console.error);
  const anonymous = catalogue.get(id).namespace.type("struct station").fields[5].type as { tag: string };
  for (const { request, reply, meaning } of recording.exchange) {
    const [sent, wanted] = [frameOf(request), frameOf(reply)];
    if (sent.op !== OP.names) sent.body.set(new Writer().u64(id).bytes);
    const body = meaning.includes("7 union $anon") ? new Writer().u64(id).u8(3).text(anonymous.tag).bytes : sent.body;
    const got = ask({ ...sent, body });
    const decode = decoders[wanted.op];
    if (meaning.includes("Rlookaddr 'HAIL'")) expect(Buffer.from(got.body).toString()).toBe("no such thing");
    else if (wanted.op === OP.names + 1) expect(new Reader(got.body).u64()).toBe(id);
    else if (!decode) expect(hexOf(encodeMessage(got))).toBe(reply);
    else
      expect([got.op, got.tag, decode(new Reader(got.body))], meaning).toEqual([
        wanted.op,
        wanted.tag,
        decode(new Reader(wanted.body)),
      ]);
  }
  for (const { request, reply } of [...recording.client_accepts.slice(0, 2), recording.server_faults[2]])
    expect(hexOf(encodeMessage(ask(frameOf(request))))).toBe(reply);
});

test.each([
  [52, "enumloc"],
  [58, "unwind1"],
  [66, "matchsyms"],
  [68, "lookaddrs"],
])("request %i is refused by its name, %s, which the manual lists", (op, name) => {
  const catalogue = new Catalogue({ prefix: l1Fixture(""), root: clp64le });
  const body = new Writer().u64(catalogue.open("sample.names")!.id).u64(0x10).bytes;
  const reply = answer(catalogue, { op, tag: 9, body }, console.error);
  expect([reply.op, reply.tag]).toEqual([OP.error, 9]);
  expect(Buffer.from(reply.body).toString()).toBe(`unsupported request ${op}: this server does not answer ${name}`);
  expect(fs.readFileSync("docs/snames.md", "utf8")).toContain(`\`${name}\``);
});

test("the client reads the recorded replies, asking late and once", () => {
  const asked: string[] = [];
  const replies = new Map();
  const keyOf = (op, body) => `${op} ${hexOf(body.subarray(8))}`;
  for (const { request, reply } of [...recording.exchange, ...recording.client_accepts])
    replies.set(keyOf(frameOf(request).op, frameOf(request).body), frameOf(reply));
  const ask = (op, request) => {
    asked.push(keyOf(op, request.bytes));
    const reply = replies.get(asked.at(-1));
    return reply.op === OP.error ? null : new Reader(reply.body);
  };
  const remote = new RemoteNamespace({ ask, close() {} }, 7n);
  expect(remote.abi).toEqual(clp64le.abi);
  expect(remote.symbol("motto").attributes).toEqual({ section: ".data", size: 8n });
  expect(asked).toHaveLength(5);
  const local = weatherDomain().namespace;
  for (const name of ["home", "grid", "poll", "reset", "journal", "HUGE", "home"])
    expect(shape(remote.symbol(name).type, 1)).toEqual(shape(local.symbol(name).type, 1));
  expect(shape(remote.type("struct reading"))).toEqual(shape(local.type("struct reading")));
  expect([remote.findSymbol("absent"), remote.symbolAt(12), remote.symbolAt(158)?.name]).toEqual([null, null, "u32"]);
  expect(remote.sourceAt(1024n)).toEqual({ file: "station.c", line: 41, column: 3 });
  expect([41, 1].map((line) => remote.addressOfLine("station.c", line))).toEqual([1024n, null]);
  expect([...remote.allSymbols()]).toHaveLength(40);
  expect(new Set(asked).size).toBe(asked.length);
});

test("a names file survives the round trip, on loopback by default", async () => {
  const address = await serve("0", "clp64le", "names", l1Fixture(""));
  expect(address).toMatch(/^127\.0\.0\.1:[1-9]/);
  const [remote, local] = [connect(address, "sample.names"), weatherDomain()];
  const domain = new Domain(remote, local.memory);
  for (const code of ["home.last.seq", "home.last.delta", "home.last.pressure", "home.lat", "grid[1][2]", "FALLING"])
    expect(String(domain.eval(code))).toBe(String(local.eval(code)));
  expectSame(remote, local.namespace);
  expect(snamesns("absent", address)).toBeNull();
  expect(() => connectNames(address, "absent")).toThrow(/has no absent/);
  remote.close();
  expect(() => remote.findSymbol("other")).toThrow(/closed/);
});

test("variables and big-endian roots are served, and an edit is noticed", async () => {
  const folder = folderWith({ a: '@include "b"\n@BASE+4 long x;', b: "struct s { int a : 3; int b : 9; };" });
  const address = await serve("0", "c32be", "names", folder, "BASE", "--host", "127.0.0.1");
  expectSame(connect(address, "a"), loadNames(`${folder}/a`, c32be, { variables: { BASE: 0 } }));
  fs.writeFileSync(`${folder}/b`, "typedef char t;");
  expect(connect(address, "a").type("t").size).toBe(1);
});

test("closing hangs up, so the next connection does not reach the last server", async () => {
  connect(await serve("0", "c32be", "names", folderWith({ a: "typedef char t;" })), "a").close();
  const unused = net.createServer().listen(0, "127.0.0.1");
  await once(unused, "listening");
  const { port } = unused.address() as net.AddressInfo;
  await once(unused.close(), "close");
  expect(() => connect(`127.0.0.1:${port}`, "a")).toThrow("nothing is listening");
});

test("DWARF survives the round trip", async () => {
  const remote = connect(await serve("--port", "0", "--mode", "sctl", "--prefix", SAMPLES), "weather");
  const file = openElf(`${SAMPLES}/weather`);
  onTestFinished(() => file.close());
  const local = file.domain.namespace;
  expect(remote.abi).toEqual(local.abi);
  expectSame(remote, local);
  const domain = new Domain(remote, file.domain.memory);
  const variables = [...local.allSymbols()].filter((s) => s.file && s.kind === "variable" && s.address);
  expect(variables.length).toBeGreaterThan(0);
  for (const { name } of variables) expect(String(domain.eval(name))).toBe(String(file.domain.eval(name)));
  const main = local.symbol("main").address!;
  expect(remote.sourceAt(main)).toMatchObject(local.sourceAt(main)!);
  expect(remote.addressOfLine("weather.c", local.sourceAt(main)!.line)).toBe(main);
});

test("nothing outside the prefix is served or revealed", async () => {
  const secret = "@0 int secret;";
  const folder = folderWith({
    secret,
    "in2/secret": secret,
    "in/up": '@include "../secret"',
    "in/via": '@include "link"',
  });
  fs.symlinkSync(`${folder}/secret`, `${folder}/in/link`);
  fs.symlinkSync(folder, `${folder}/in/out`);
  const address = await serve("--port", "0", "--prefix", `${folder}/in`);
  for (const path of ["../secret", "../in2/secret", "../in/up", `${folder}/secret`, "link", "out/secret", "", "a\0"])
    expect(snamesns(path, address), path).toBeNull();
  expect(() => connectNames(address, "up")).toThrow(/says: \.\.\/secret is not among.*up:1/s);
  expect(() => connectNames(address, "via")).toThrow(/says: link is not among.*via:1/s);
});

test("the server outlives bad clients", async () => {
  const address = await serve("--port", "0", "--prefix", l1Fixture(""));
  const send = async (bytes) => {
    const socket = net.connect(Number(address.split(":")[1]), "127.0.0.1").on("error", () => undefined);
    onTestFinished(() => void socket.destroy());
    await new Promise((sent) => socket.write(bytes, sent));
    return socket;
  };
  for (const bytes of [Buffer.from("GET / HTTP/1.1\r\n"), Buffer.alloc(8), new Writer().u64(2 ** 26 + 1).bytes]) {
    const socket = await send(bytes);
    await new Promise((closed) => socket.on("close", closed).resume());
  }
  const request = (op, body) => encodeMessage({ op, tag: 9, body: body.bytes });
  const [opened] = await once(await send(request(OP.names, new Writer().text("sample.names"))), "data");
  const id = () => new Writer().raw(opened.subarray(13));
  for (const bytes of [
    request(66, id()),
    request(OP.looksym, id().u64(2 ** 40)),
    request(OP.looktype, id().raw(Buffer.alloc(1e5, 5))),
  ])
    expect((await once(await send(bytes), "data"))[0][8]).toBe(OP.error);
  expect((await once(await send(request(OP.enumsym, id())), "data"))[0][8]).toBe(OP.enumsym + 1);
  await send(request(OP.enumsym, id()).subarray(0, 11));
  await send(Buffer.concat(Array(5000).fill(request(OP.enumtype, id()))));
  expect(connect(address, "sample.names").symbol("s32").address).toBe(152n);
});

test("a silent server is given up on", async () => {
  const server = net.createServer((socket) => socket.destroy());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  // This thread is blocked, so the server cannot answer.
  const address = `127.0.0.1:${(server.address() as net.AddressInfo).port}`;
  expect(() => connectNames(address, "a", { timeout: 100 })).toThrow(/no answer within 100 ms/);
});

test.each([
  [[], /--prefix/],
  [["0", "c32", "names", "."], /no root c32/],
  [["0", "c32le", "elf", "."], /names or sctl/],
])("the command refuses %j", (args, message) => {
  expect(seicento(["snames", ...args])).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
