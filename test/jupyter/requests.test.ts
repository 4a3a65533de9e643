import { describe, expect, it } from "vitest";
import { Dealer } from "zeromq";
import { endpoint } from "../../src/jupyter/connection.js";
import { type Content, type Message, Wire } from "../../src/jupyter/wire.js";
import { contents, run, sharedKernel } from "./helpers.js";

const kernel = sharedKernel();
const ask = (type: string, content: Content = {}): Promise<Content> => kernel().request("shell", type, content);

it("describes itself", async () => {
  expect(await ask("kernel_info_request")).toMatchObject({
    protocol_version: "5.3",
    implementation: "seicento",
    language_info: { name: "typescript", mimetype: "application/typescript", file_extension: ".ts" },
  });
});

describe("cursors", () => {
  it.each(['"😀😀";', '"한국어";'])("are code points after %s", async (prefix) => {
    const start = [...prefix].length + "Math.".length;
    const reply = await ask("complete_request", { code: `${prefix}Math.fl; "😀"`, cursor_pos: start + 2 });
    expect(reply).toMatchObject({ matches: ["floor"], cursor_start: start, cursor_end: start + 2 });
  });

  it("may be zero", async () => {
    expect(await ask("complete_request", { code: " Math.fl", cursor_pos: 0 })).toMatchObject({ cursor_end: 0 });
  });

  it("place inspection", async () => {
    const reply = await ask("inspect_request", { code: `"${"😀".repeat(12)}"; parseInt`, cursor_pos: 18 });
    expect(reply.data["text/plain"]).toContain("radix");
    expect(await ask("inspect_request", { code: "  ", cursor_pos: 1 })).toMatchObject({ found: false, data: {} });
  });
});

it.each([
  ["1 + 1", "complete"],
  ["function f() {", "incomplete"],
  ["1 +* 2", "invalid"],
])("finds %s %s", async (code, status) => {
  expect((await ask("is_complete_request", { code })).status).toBe(status);
});

it("pages the documentation of name?", async () => {
  const page = async (code: string): Promise<string> => (await run(kernel(), code)).reply.payload[0].data["text/plain"];
  expect(await page("Math.floor?")).toContain("greatest integer");
  expect(await page("if??")).toBe("There is no documentation for if");
});

it("keeps history by tail, range and search", async () => {
  const first = (await run(kernel(), "100 + 1")).reply.execution_count;
  for (const code of ["100 + 2", "100 + 1"]) await run(kernel(), code);
  await run(kernel(), "100 + 3", { store_history: false });
  const history = async (hist_access_type: string, fields: Content): Promise<unknown> =>
    (await ask("history_request", { hist_access_type, ...fields })).history;
  expect(await history("tail", { n: 1, output: true })).toEqual([[1, first + 2, ["100 + 1", "101"]]]);
  expect(await history("tail", { n: 0 })).toEqual([]);
  expect(await history("range", { session: 0, start: first, stop: first + 1 })).toEqual([[1, first, "100 + 1"]]);
  expect(await history("range", { session: -1, start: 0 })).toEqual([]);
  expect(await history("search", { pattern: "1*+ ?", unique: true })).toEqual([
    [1, first + 1, "100 + 2"],
    [1, first + 2, "100 + 1"],
  ]);
});

it("has no comms, and closes any that is opened", async () => {
  expect(await ask("comm_info_request")).toEqual({ status: "ok", comms: {} });
  const messages: Message[] = [];
  await kernel().request("shell", "comm_open", { comm_id: "c", target_name: "t" }, (m) => messages.push(m));
  expect(contents(messages, "comm_close")).toEqual([{ comm_id: "c", data: {} }]);
});

it.each(["execute_request", "complete_request", "history_request", "unheard_of_request"])(
  "answers an empty %s with an error",
  async (type) => {
    expect(await ask(type)).toMatchObject({ status: "error", ename: "SeicentoError" });
  },
);

it("drops wrongly signed and malformed messages", async () => {
  const { connection } = kernel();
  const wire = new Wire(connection);
  const shell = new Dealer({ linger: 0 });
  shell.connect(endpoint(connection, "shell"));
  for (const key of ["wrong", ""]) {
    const other = new Wire({ ...connection, key });
    await shell.send(other.encode(other.create("execute_request", { code: "var unsigned = 1" })));
  }
  await shell.send(["not", "a message"]);
  await shell.send(wire.encode(wire.create("execute_request", [])));
  await shell.send(wire.encode(wire.create("kernel_info_request", {})));
  expect(wire.decode(await shell.receive()).header.msg_type).toBe("kernel_info_reply");
  shell.close();
  expect((await run(kernel(), "// @ts-nocheck\ntypeof unsigned === 'undefined'")).result).toBe("true");
});
