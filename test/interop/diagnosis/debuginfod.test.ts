// Downloads from elfutils' own server.
import { spawn } from "node:child_process";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { afterAll, beforeAll, expect, it, vi } from "vitest";
import { openElf, toBundle } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { pathTool, run } from "../support/tools.js";
import { opened, SOURCES } from "./cases.js";

const files = scratch();
const source = files.write("work tree/50% #1.c", fs.readFileSync(path.join(SOURCES, "crashes.c")));
const [served, cache] = [files.path("served"), files.path("cache")];
let server, core, buildId;

async function freePort() {
  const listener = net.createServer();
  await new Promise((resolve) => listener.listen(0, "127.0.0.1", resolve));
  const { port } = listener.address();
  await new Promise((resolve) => listener.close(resolve));
  return port;
}

beforeAll(async () => {
  fs.mkdirSync(served);
  const inServed = (command, ...args) => run(command, args, { cwd: served });
  inServed("gcc", "-w", "-g", "-pthread", source, "-o", "app");
  inServed("objcopy", "--only-keep-debug", "app", "app.debug");
  inServed("strip", "app");
  fs.copyFileSync(`${served}/app`, files.path("app"));
  core = makeCore(files.folder, files.path("app"), { args: ["null_read"] });
  fs.rmSync(files.path("app"));
  buildId = openElf(`${served}/app`).buildId;

  const loopback = files.path("loopback.so");
  run("gcc", ["-shared", "-fPIC", path.join(SOURCES, "loopback.c"), "-o", loopback]);
  const url = `http://127.0.0.1:${await freePort()}`;
  const args = ["-p", new URL(url).port, "-d", ":memory:", "-c", "1", "-F", served];
  server = spawn(pathTool("debuginfod"), args, {
    stdio: "ignore",
    env: { PATH: process.env.PATH, LD_PRELOAD: loopback },
  });
  for (const artifact of ["executable", "debuginfo"])
    await vi.waitFor(
      async () => expect((await fetch(`${url}/buildid/${buildId}/${artifact}`)).status).toBe(200),
      60_000,
    );
  vi.stubEnv("DEBUGINFOD_URLS", url);
  vi.stubEnv("DEBUGINFOD_CACHE_PATH", cache);
}, 120_000);

afterAll(() => {
  server?.kill();
  vi.unstubAllEnvs();
});

it("has a server that listens on loopback alone", () => {
  const port = Number(new URL(process.env.DEBUGINFOD_URLS).port).toString(16).padStart(4, "0");
  const tables = ["/proc/net/tcp", "/proc/net/tcp6"].filter(fs.existsSync).map((file) => fs.readFileSync(file, "utf8"));
  const addresses = tables.join("").match(new RegExp(`\\w+(?=:${port} 0+:0000 0A)`, "gi"));
  expect(addresses.map((address) => address.slice(-8))).toEqual(addresses.map(() => "0100007F"));
});

it("mentions the option where debug info is missing, and downloads nothing", () => {
  expect(() => openElf(files.write("copy", fs.readFileSync(`${served}/app`))).domain.type("struct item")).toThrow(
    "{ debuginfod: true }",
  );
  expect(opened(core).modules.at(0).status).toBe("not found");
  expect(fs.existsSync(cache)).toBe(false);
});

it("fetches the program, its debug info and its source to where elfutils keeps them", () => {
  // The server reads the source from where it was compiled, so it is asked for by a name that we cannot open.
  const process = opened(core, { debuginfod: true });
  const { file, debugFile } = process.modules.at(0);
  const exists = vi.spyOn(fs, "statSync");
  exists.mockImplementation((name, options) => (name === source ? undefined : fs.lstatSync(name, options)));
  const summary = toBundle(process)["text/plain"];
  exists.mockRestore();
  expect(summary).toMatch(/`item->parent`[^]*\n> +\d+ +sink = item->parent->weight/);

  const ours = fs.readdirSync(`${cache}/${buildId}`).map((name) => `${cache}/${buildId}/${name}`);
  const find = (...args) => run("debuginfod-find", args, { env: { ...globalThis.process.env } }).trim();
  expect([find("executable", buildId), find("debuginfo", buildId)]).toEqual([file, debugFile]);
  expect(ours.sort()).toEqual([debugFile, file, find("source", buildId, source)]);
  expect(openElf(files.path("copy"), { debuginfod: true }).domain.type("struct item").size).toBe(32);
});
