import { describe, expect, it } from "vitest";
import type { Message } from "../../src/jupyter/wire.js";
import { begin, contents, printed, run, sharedKernel } from "./helpers.js";

const kernel = sharedKernel();

describe("execute", () => {
  it("publishes outputs in order, before idle, with fresh ids and one parent", async () => {
    const cell = await run(kernel(), 'console.log("a"); console.log("b"); display(1); console.error("c"); 6 * 7');
    const types = cell.types.filter((type, index) => type !== cell.types[index - 1]);
    expect(types).toEqual(["status", "execute_input", "stream", "display_data", "stream", "execute_result", "status"]);
    expect(cell).toMatchObject({ stdout: "a\nb\n", stderr: "c\n", result: "42", reply: { status: "ok" } });
    expect(new Set(cell.messages.map(({ header }) => header.msg_id)).size).toBe(cell.messages.length);
    expect(new Set(cell.messages.map(({ parent_header }) => parent_header.msg_id)).size).toBe(1);
  });

  it("counts only cells that are stored, and shows nothing of silent ones", async () => {
    const { execution_count } = (await run(kernel(), "1")).reply;
    const silent = await run(kernel(), 'const quiet = 5; console.log("hidden"); quiet', { silent: true });
    expect(silent).toMatchObject({ types: ["status", "status"], reply: { status: "ok", execution_count } });
    const unstored = await run(kernel(), "quiet", { store_history: false });
    expect(unstored).toMatchObject({ result: "5", reply: { execution_count } });
    expect((await run(kernel(), "1")).reply.execution_count).toBe(execution_count + 1);
  });

  it("evaluates user expressions one by one", async () => {
    const { reply } = await run(kernel(), "const side = 4", { user_expressions: { bad: "nope", area: "side * side" } });
    expect(reply.user_expressions).toMatchObject({
      area: { status: "ok", data: { "text/plain": "16" } },
      bad: { status: "error" },
    });
  });

  it("reports an error at the cell's own line", async () => {
    const cell = await run(kernel(), 'interface Unused {\n  a: 1;\n}\nthrow new RangeError("far")');
    expect(cell.reply).toMatchObject({ status: "error", ename: "RangeError", evalue: "far" });
    expect(contents(cell.messages, "error")[0].traceback.join("\n")).toMatch(/(:|line )4\b/);
  });

  it("runs a cell with const, class, import and await again", async () => {
    const code = 'import { posix } from "node:path"; class Box {}; const sep = await Promise.resolve(posix.sep);';
    for (let round = 0; round < 2; round++) expect((await run(kernel(), code)).reply.status).toBe("ok");
    expect((await run(kernel(), "(sep + Box.name + posix.sep).length")).result).toBe("5");
  });

  it.each([
    [true, "aborted"],
    [false, "ok"],
  ])("with stop_on_error %s, cells queued behind a failure are %s", async (stop_on_error, status) => {
    const cells = ['throw new Error("x")', "1", "2"].map((code) => run(kernel(), code, { stop_on_error }));
    const info = kernel().request("shell", "kernel_info_request", {});
    expect((await Promise.all(cells)).map(({ reply }) => reply.status)).toEqual(["error", status, status]);
    expect((await info).status).toBe("ok");
    expect((await run(kernel(), "3")).result).toBe("3");
  });

  it.each([
    ["a throw in a timer", 'setTimeout(() => { throw new Error("stray one") }, 20)', "stray one"],
    ["an unhandled rejection", 'void Promise.reject(new Error("stray two"))', "stray two"],
  ])("reports %s and lives on", async (_, code, text) => {
    const report = printed(kernel(), text);
    await run(kernel(), code);
    expect((await report).content.name).toBe("stderr");
    expect((await run(kernel(), "1 + 1")).result).toBe("2");
  });
});

describe("output", () => {
  it("updates and clears displays", async () => {
    const { messages } = await run(kernel(), "const shown = display(1); shown.update(2); clearOutput({ wait: true })");
    const [{ transient }] = contents(messages, "display_data");
    expect(transient.display_id).toBeTypeOf("string");
    expect(contents(messages, "update_display_data")).toMatchObject([{ transient, data: { "text/plain": "2" } }]);
    expect(contents(messages, "clear_output")).toEqual([{ wait: true }]);
  });

  it("sends only well-formed Unicode", async () => {
    const { stdout } = await run(kernel(), String.raw`console.log("😀\udc80 \\udc80")`);
    expect(stdout).toBe("😀\ufffd \\udc80\n");
  });

  it("merges a tight loop of printing, losing nothing", async () => {
    const cell = await run(kernel(), "for (let i = 0; i < 20000; i++) { console.log(`${i}`); console.error(`${i}`) }");
    const lines = Array.from({ length: 20000 }, (_, i) => `${i}\n`).join("");
    expect(cell.stdout).toBe(lines);
    expect(cell.stderr).toBe(lines);
    expect(cell.messages.length).toBeLessThan(2000);
  });

  it("caps a flood, says so and keeps its end", async () => {
    const cell = await run(
      kernel(),
      'for (let i = 0; i < 20000; i++) console.log("x".repeat(999)); console.log("end")',
    );
    expect(cell.stdout.length).toBeLessThan(2_000_000);
    expect(cell.stdout).toContain("characters omitted");
    expect(cell.stdout.slice(-6)).toBe("x\nend\n");
  });
});

describe("input", () => {
  it("prints, asks, and blocks until the answer comes", async () => {
    const messages: Message[] = [];
    const code = 'console.log("hello"); input("Name? ").length + input("Key? ", { password: true }).length';
    const onMessage = (message: Message): void => {
      messages.push(message);
      if (message.header.msg_type === "input_request") void kernel().answer(message, "four");
    };
    await kernel().execute(code, onMessage, { allow_stdin: true });
    expect(contents(messages, "input_request")).toEqual([
      { prompt: "Name? ", password: false },
      { prompt: "Key? ", password: true },
    ]);
    expect(contents(messages, "execute_result")[0].data["text/plain"]).toBe("8");
  });

  it("loses none of thousands of instant answers", async () => {
    let answered = 0;
    const onMessage = (message: Message): void => {
      if (message.header.msg_type === "input_request") void kernel().answer(message, String(answered++));
    };
    const code = 'for (let n = 0; n < 4000; n++) if (input("?") !== String(n)) throw new Error(`answer ${n}`)';
    expect((await kernel().execute(code, onMessage, { allow_stdin: true })).status).toBe("ok");
    expect(answered).toBe(4000);
  });

  it("fails if the front end cannot ask", async () => {
    expect((await run(kernel(), 'input("?")')).reply.evalue).toContain("cannot answer input()");
  });

  it("ignores the answer to an interrupted question", async () => {
    const stale = await begin(kernel(), 'input("old")');
    await kernel().interrupt();
    await stale.reply;
    const fresh = await begin(kernel(), 'const typed = input("new")');
    await kernel().answer(stale.first, "stale");
    await kernel().answer(fresh.first, "fresh");
    await fresh.reply;
    expect((await run(kernel(), "console.log(typed)")).stdout).toBe("fresh\n");
  });
});

it("keeps a huge error within the limits on output, with both its ends", async () => {
  const { reply, messages } = await run(kernel(), 'throw new Error("first" + "x".repeat(5e6) + "last")');
  expect(reply.evalue).toMatch(/^firstx+\n\[4,968,009 characters omitted.*\nx+last$/);
  expect(reply.traceback.join("\n")).toContain("In[");
  expect(JSON.stringify([reply, messages.map(({ content }) => content)]).length).toBeLessThan(300_000);
});
