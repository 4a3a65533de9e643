// elfutils' own server is used in test/interop/diagnosis/debuginfod.test.ts.
import { once } from "node:events";
import fs from "node:fs";
import { Worker } from "node:worker_threads";
import { afterAll, afterEach, beforeAll, beforeEach, expect, it, vi } from "vitest";
import { openCore } from "../../../src/index.js";
import { cachePaths } from "../../../src/program/modules/debuginfod/cache.js";
import { listenToProgress } from "../../../src/support/progress.js";
import { ordersCore, sample } from "../../support/orders.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const [log, cache] = [files.path("log"), files.path("cache")];
const core = files.write("alone/core", fs.readFileSync(sample("orders.core")));
const { buildId } = ordersCore().modules.at(0);
let server, host, stderr;

beforeAll(async () => {
  const workerData = { log, right: sample("orders"), wrong: sample("weather") };
  server = new Worker(new URL("../../support/mock-debuginfod.js", import.meta.url), { workerData });
  host = `127.0.0.1:${(await once(server, "message"))[0]}`;
});
afterAll(() => server.terminate());
beforeEach(() => {
  fs.rmSync(cache, { recursive: true, force: true });
  fs.writeFileSync(log, "");
  vi.stubEnv("DEBUGINFOD_CACHE_PATH", cache);
  stderr = vi.spyOn(process.stderr, "write").mockReturnValue(true);
});
afterEach(() => {
  vi.unstubAllEnvs();
  stderr.mockRestore();
  listenToProgress(null);
});

const serve = (...ways) => vi.stubEnv("DEBUGINFOD_URLS", ways.map((way) => `http://${host}/${way}/`).join(" "));
const program = (options = { debuginfod: true }) => openCore(core, options).modules.at(0);
const requests = () => fs.readFileSync(log, "utf8").split("\n").filter(Boolean);
const cached = () => (fs.existsSync(`${cache}/${buildId}`) ? fs.readdirSync(`${cache}/${buildId}`) : []);
const warned = () => stderr.mock.calls.join("");

it("downloads nothing unless it is asked to, and says that it could", () => {
  serve("good");
  expect(openCore(core).warnings.join()).toContain("{ debuginfod: true }");
  expect(program({ debuginfod: false }).status).toBe("not found");
  expect(openCore(sample("orders.core"), { debuginfod: true }).backtrace().at(0).function).toBe("rate_for");
  expect(requests()).toEqual([]);
  expect(() => program({ debuginfod: "yes" })).toThrow("must be true or false");
});

it("tries each server in turn, and then uses the cache", () => {
  serve("absent", "broken", "wrong", "moved");
  expect(program().file).toBe(`${cache}/${buildId}/executable`);
  expect(requests()).toEqual(
    ["absent", "broken", "wrong", "moved", "good"].map((way) => `/${way}/buildid/${buildId}/executable`),
  );
  expect([program().status, program({}).status, requests().length]).toEqual(["matched", "matched", 5]);
  expect(cached()).toEqual(["executable"]);
});

it.each([
  ["absent", "does not have it"],
  ["broken", "HTTP status 500"],
  ["wrong", `not ${buildId}`],
  ["page", "not an ELF file"],
  ["short", "truncated"],
  ["dropped", "failed"],
  ["private", "HTTP status 401"],
])("keeps nothing from a server whose answer is %s", (way, reason) => {
  serve(way);
  const module = program();
  expect([module.status, module.tried.at(-1)]).toEqual(["not found", expect.stringContaining(reason)]);
  expect(cached()).toEqual([]);
});

it("gives up on a silent server, shows progress meanwhile, and does not wait for it twice", () => {
  serve("silent", "good");
  vi.stubEnv("DEBUGINFOD_TIMEOUT", "1.5");
  const labels = [];
  listenToProgress((progress) => labels.push(progress?.label));
  expect(program().status).toBe("matched");
  expect(warned()).toContain("timed out after 1.5 s");
  expect(labels).toContain("Downloading orders");
  fs.rmSync(cache, { recursive: true });
  expect(program().status).toBe("matched");
  expect(requests().filter((url) => url.includes("silent")).length).toBeLessThan(2);
});

it("keeps to DEBUGINFOD_MAXSIZE", () => {
  serve("good");
  vi.stubEnv("DEBUGINFOD_MAXSIZE", "1000");
  expect(program().tried.at(-1)).toContain("DEBUGINFOD_MAXSIZE");
  expect(cached()).toEqual([]);
});

it("logs in with a URL or a file of headers, and never shows a password", () => {
  vi.stubEnv("DEBUGINFOD_URLS", `http://me:secret@${host}/broken http://me:secret@${host}/private`);
  expect(program().status).toBe("matched");
  expect(warned()).not.toContain("secret");
  fs.rmSync(cache, { recursive: true });
  serve("private");
  vi.stubEnv("DEBUGINFOD_HEADERS_FILE", files.write("headers", "\r\nAuthorization: Bearer x\r\n"));
  expect(program().status).toBe("matched");
});

it("replaces the empty file by which elfutils remembers a miss", () => {
  files.write(`cache/${buildId}/executable`, "");
  serve("good");
  expect([program({}).status, program().status]).toEqual(["not found", "matched"]);
});

it("says so when there is no server, or the cache cannot be written", () => {
  vi.stubEnv("DEBUGINFOD_URLS", " ");
  expect(program().tried.at(-1)).toContain("DEBUGINFOD_URLS names no server");
  serve("good");
  vi.stubEnv("DEBUGINFOD_CACHE_PATH", core);
  expect(program().tried.at(-1)).toContain("ENOTDIR");
});

it("keeps a source file's name inside the cache", () => {
  for (const source of ["/../../etc/passwd", "/a\\..\\b", `/${"long/".repeat(100)}`])
    expect(cachePaths("ab", { source })[0].slice(cache.length)).toMatch(/^\/ab\/source[^/\\]{1,220}$/);
});
