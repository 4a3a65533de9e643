// Uses each feature of the extension in each front end: by mouse in the light theme, and by keyboard in the dark one.
import fs from "node:fs";
import path from "node:path";
import type { Browser, Locator, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { launchBrowser } from "../support/browser.js";
import type { JupyterServer } from "../support/jupyter-server.js";
import { run } from "../support/tools.js";
import { FRONT_ENDS, startFrontEnd } from "./front-ends.js";
import { NotebookPage, writeNotebook } from "./notebook-page.js";

const LIBC = fs.realpathSync(run("gcc", ["-print-file-name=libc.so.6"]).trim());
const SETUP = `const core = openCore("samples/orders.core"), libc = openElf("${LIBC}"), weather = openElf("samples/weather");`;
const SYMBOLS = run("readelf", ["--dyn-syms", "-W", LIBC])
  .split("\n")
  .map((line) => /^ *\d+: 0*(\w+) +(\w+) (?:\S+ +){3}\S+ ?([^@ ]*)/.exec(line))
  .flatMap((row) => (row ? { address: `0x${row[1]}`, size: Number(row[2]), name: row[3] } : []));
const ALLOCATORS = SYMBOLS.filter(({ name }) => /alloc/i.test(name)).sort((a, b) => b.size - a.size);

const soon = <Value>(read: () => Value | Promise<Value>) => expect.poll(read, { timeout: 60_000, interval: 50 });
const textOf = (locator: Locator) => soon(async () => (await locator.allTextContents()).join(" "));
const button = (within: Locator | Page, name: string | RegExp) => within.getByRole("button", { name, exact: true });
const item = (within: Locator, name: string) => within.getByRole("treeitem", { name: new RegExp(`^${name} `) });
const chosenBytes = (output: Locator) =>
  output.getByRole("grid", { name: "Bytes" }).getByRole("gridcell", { selected: true });

/** How light a CSS colour is, from 0 to 255. */
function lightness(locator: Locator, property: "color" | "backgroundColor"): Promise<number> {
  return locator.evaluate((element, name) => {
    const [red, green, blue] = getComputedStyle(element)[name].match(/\d+/g)!.map(Number);
    return (red + green + blue) / 3;
  }, property);
}

let browser: Browser;
beforeAll(async () => void (browser = await launchBrowser()));
afterAll(() => browser?.close());

describe.each(Object.entries(FRONT_ENDS))("%s", (_, { program, version, route }) => {
  let server: JupyterServer;
  let notebook: NotebookPage;
  let page: Page;

  async function visit(url: string): Promise<void> {
    await page.goto(`${server.url}${url}?reset&token=${server.token}`);
  }

  async function press(...keys: string[]): Promise<void> {
    for (const key of keys) await page.keyboard.press(key);
  }

  beforeAll(async () => {
    expect(run(program(), ["--version"])).toMatch(version);
    server = await startFrontEnd(program());
    writeNotebook(path.join(server.root, "n.ipynb"), SETUP);
    page = await (await browser.newContext({ viewport: { width: 1400, height: 1300 } })).newPage();
    page.on("dialog", (dialog) => dialog.accept());
    notebook = new NotebookPage(page);
    await visit(`${route}/n.ipynb`);
    await (await notebook.ready()).run(0);
  });
  afterEach(() => expect(notebook.errors).toEqual([]));
  afterAll(async () => {
    await page?.context().close();
    await server?.stop();
  });

  describe("by mouse, in the light theme", () => {
    it("scrolls, searches, sorts and downloads a table, and adds it as a cell", async () => {
      const output = await notebook.show("libc.symbols");
      const grid = output.getByRole("grid");
      await grid.hover();
      const saved = await notebook.evaluate("return JSON.stringify(cells.cells[0].getOutputs())");
      await page.mouse.wheel(0, 1e6);
      await textOf(grid.getByRole("row").last()).toContain(SYMBOLS.at(-1)!.name);
      expect(await grid.getByRole("row").count()).toBeLessThan(40);

      await output.getByRole("searchbox").fill("alloc");
      await textOf(output).toContain(`${ALLOCATORS.length} of ${SYMBOLS.length.toLocaleString("en")} symbols`);
      await grid.getByRole("columnheader", { name: "size" }).click({ clickCount: 2 });
      await textOf(grid.getByRole("row").nth(1)).toContain(ALLOCATORS[0].name);
      const [download] = await Promise.all([page.waitForEvent("download"), button(output, "Download CSV").click()]);
      const lines = fs
        .readFileSync(await download.path(), "utf8")
        .trim()
        .split("\n");
      expect(lines.slice(1).map((line) => line.split(",")[2])).toEqual(ALLOCATORS.map(({ name }) => name));

      await button(output, "Add as cell").click();
      expect(await notebook.added()).toBe(
        'libc.symbols.filter((row) => /alloc/i.test(row.name)).sortBy("size", "desc")',
      );
      expect(await notebook.evaluate("return cells.cells[1].execution_count")).toBeNull();
      await button(grid, ALLOCATORS[0].address).first().click();
      await button(output.getByRole("dialog"), "Code").click();
      await textOf(output.getByRole("grid", { name: "Machine code" })).toContain(ALLOCATORS[0].address);
      expect(await notebook.evaluate("return JSON.stringify(cells.cells[0].getOutputs())")).toBe(saved);
      expect(await notebook.run(1)).toContain(`${ALLOCATORS.length} symbols`);
    });

    it("links a value's tree and bytes both ways, and opens pointers in place", async () => {
      const output = await notebook.show('core.eval("*queue")');
      await item(output, "length").hover();
      await textOf(output.locator("[role=gridcell].sc-lit")).toBe("05 00 00 00");
      await output.getByRole("gridcell", { name: "b0" }).hover();
      await textOf(output.locator("[role=treeitem].sc-lit")).toMatch(/^tail /);
      await item(output, "head").getByText("head").click();
      for (const depth of [0, 1]) await item(output, "next").nth(depth).getByText("next").click();
      await item(output, "id").first().and(output.locator('[aria-level="5"]')).click();
      await button(output, "Add as cell").click();
      expect(await notebook.added()).toBe('core.eval("*queue").field("head").field("next").field("next").field("id")');

      await button(item(output, "tail"), "0x303b21b0").click();
      await textOf(output.getByRole("dialog")).toContain("heap + 0x1b0");
      await button(output.getByRole("dialog"), "Bytes").click();
      await textOf(output.getByRole("region").getByRole("rowheader")).toContain("303b21b0");
      expect(await lightness(output.locator(".sc-card"), "backgroundColor")).toBeGreaterThan(200);
    });

    it("opens a process into frames, with their locals, source, machine code and registers", async () => {
      const output = await notebook.show("core");
      await item(output, "#3").click();
      await textOf(output.locator("[aria-current]")).toContain("load_order(&van");
      await output
        .getByRole("tabpanel")
        .locator("span[class]", { hasText: /^struct$/ })
        .first()
        .waitFor();
      await textOf(item(output, "van")).toContain("capacity = 50000");
      await output.getByRole("tab", { name: "Machine code" }).click();
      await textOf(output.locator("[aria-current]")).toMatch(/call.*<load_order>/);
      expect(await output.locator(".sc-arrows path").count()).toBeGreaterThan(0);
      await output.getByRole("tab", { name: "Registers" }).click();
      await textOf(item(output, "rsp")).toContain("stack of thread");
    });

    it("fits, zooms and pans a graph, and opens the parts of maps", async () => {
      const output = await notebook.show('pointerGraph(core.eval("queue"))');
      const [graph, root] = [output.getByRole("group", { name: "Graph" }), button(output, /^struct queue/)];
      const [frame, fitted] = [(await graph.boundingBox())!, (await graph.getByRole("img").boundingBox())!];
      expect([fitted.x >= frame.x, fitted.width <= frame.width, fitted.height <= frame.height]).toEqual([
        true,
        true,
        true,
      ]);
      await root.click();
      await item(output, "heaviest").waitFor();
      await button(output, "Zoom in").click();
      await soon(async () => (await graph.getByRole("img").boundingBox())!.width).toBeGreaterThan(fitted.width * 1.3);
      const { x } = (await root.boundingBox())!;
      await graph.dragTo(graph, { sourcePosition: { x: 5, y: 5 }, targetPosition: { x: 105, y: 5 } });
      await soon(async () => (await root.boundingBox())!.x).toBeCloseTo(x + 100, 0);

      await button(await notebook.show("anatomy(weather)"), "ELF header").click();
      await textOf(chosenBytes(output)).toMatch(/^7f 45 4c 46/);
      await button(await notebook.show("memoryMap(core)"), "heap").click();
      await textOf(output.getByRole("rowheader")).toContain("303b2000");
    });
  });

  describe("by keyboard, in the dark theme", () => {
    beforeAll(() => notebook.useTheme("Dark"));

    it("searches, sorts and walks a table", async () => {
      const output = await notebook.show("libc.symbols");
      await output.getByRole("searchbox").pressSequentially("alloc");
      await textOf(output).toContain(`${ALLOCATORS.length} of`);
      await button(output, "size").press("Enter");
      await soon(() => output.getByRole("columnheader", { name: "size" }).getAttribute("aria-sort")).toBe("ascending");
      await output.getByRole("grid").and(output.locator('[aria-busy="false"]')).press("End");
      const last = ALLOCATORS.findLast(({ size }) => size === ALLOCATORS[0].size)!;
      await textOf(output.getByRole("row", { selected: true })).toContain(last.name);
      await press("+");
      expect(await notebook.added()).toBe(`libc.symbols.find({ name: "${last.name}" })`);
      await press("Enter");
      await textOf(output.getByRole("dialog")).toContain(`in ${path.basename(LIBC)}`);
      await press("Enter");
      await output.getByRole("grid", { name: "Bytes" }).waitFor();
      expect(await lightness(output.locator(".sc-card"), "backgroundColor")).toBeLessThan(60);
      expect(await lightness(output.locator(".sc-address").first(), "color")).toBeGreaterThan(160);
    });

    it("walks a value, and its bytes", async () => {
      const output = await notebook.show('core.eval("*queue")');
      await item(output, "heaviest").press("ArrowRight");
      await soon(() => item(output, "heaviest").getAttribute("aria-expanded")).toBe("true");
      await textOf(item(output, "customer")).toContain("<unreadable>");
      await press("ArrowRight", "ArrowDown", "+");
      expect(await notebook.added()).toBe('core.eval("*queue").field("heaviest").field("id")');
      await soon(() => chosenBytes(output).count()).toBe(4);
      await output.getByRole("grid").press("ArrowDown");
      await textOf(output.getByRole("treeitem", { selected: true })).toMatch(/^customer /);
      await output.getByRole("tree").press("ArrowLeft");
      await press("ArrowLeft");
      await soon(() => item(output, "heaviest").getAttribute("aria-expanded")).toBe("false");
    });

    it("scrolls through a terabyte of memory", async () => {
      const output = await notebook.show(
        "const space = zeroMemory(2 ** 40); space.write(2 ** 40 - 2, Uint8Array.of(0xab, 0xcd)); hexdump(new Domain(clp64le, space))",
      );
      await output.getByRole("grid").press("End");
      await press("Shift+ArrowLeft");
      await textOf(chosenBytes(output)).toBe("ab cd");
      await output.getByRole("textbox").fill("0x8000000010");
      await press("Enter");
      await textOf(output.getByRole("row").filter({ has: page.locator("[aria-selected=true]") })).toMatch(
        /^8000000010/,
      );
    });

    it("walks frames and their tabs, and zooms a graph", async () => {
      const output = await notebook.show("core");
      await item(output, "#1").press("ArrowDown");
      await textOf(item(output, "van")).toContain("struct van *");
      await output.getByRole("tab", { name: "Source" }).press("ArrowLeft");
      await item(output, "rip").waitFor();

      const image = (await notebook.show('pointerGraph(core.eval("queue"))')).getByRole("img");
      const { width } = (await image.boundingBox())!;
      await output.getByRole("group", { name: "Graph" }).press("+");
      await soon(async () => (await image.boundingBox())!.width).toBeGreaterThan(width * 1.3);
      await press("0", "Tab", "Enter");
      await item(output, "heaviest").waitFor();
    });
  });

  it("colours %%c and %%cc cells as C, and others as TypeScript", async () => {
    const isColoured = async (source: string) => {
      await notebook.evaluate(`cells.cells[0].setSource(${JSON.stringify(source)})`);
      return [
        await notebook.evaluate("return notebook.widgets[0].model.mimeType"),
        await page.locator(".cm-line span", { hasText: /^struct$/ }).count(),
      ];
    };
    await soon(() => isColoured("%%c core\nstruct order *first;")).toEqual(["text/x-csrc", 1]);
    await soon(() => isColoured("%%cc\nstruct order *first;")).toEqual(["text/x-csrc", 1]);
    await soon(async () => (await isColoured("core"))[0]).toMatch(/typescript/);
  });

  it("says that it is waiting while a cell runs, and goes on afterwards", async () => {
    const output = await notebook.show('core.eval("*queue")');
    await item(output, "head").waitFor();
    await notebook.evaluate('panel.sessionContext.session.kernel.requestExecute({ code: "for (;;);" })');
    await item(output, "head").press("ArrowRight");
    await textOf(output.getByRole("status")).toContain("Waiting for the kernel");
    await notebook.evaluate("await panel.sessionContext.session.kernel.interrupt()");
    await item(output, "customer").waitFor();
  });

  it("shows the saved output and says why, after a restart and in an untrusted copy with no kernel", async () => {
    const output = await notebook.show("libc.symbols");
    await output.getByRole("searchbox").waitFor();
    await notebook.evaluate("await panel.context.save(); await panel.sessionContext.restartKernel()");
    await textOf(output.getByRole("status")).toMatch(/earlier run of the kernel|has restarted/);
    expect(await output.locator("td").allInnerTexts()).toContain(SYMBOLS[1].name);

    const copy = JSON.parse(fs.readFileSync(path.join(server.root, "n.ipynb"), "utf8"));
    const { data } = copy.cells[0].outputs.at(-1);
    data["text/html"] =
      `<img src="data:," onerror="window.ran = true"><script>window.ran = true</script>${[data["text/html"]].flat().join("")}`;
    fs.writeFileSync(path.join(server.root, "received.ipynb"), JSON.stringify(copy));
    await visit(`${route}/received.ipynb`);
    await (await notebook.ready()).evaluate("await panel.sessionContext.ready; await panel.sessionContext.shutdown()");
    const received = page.locator(".jp-OutputArea-output:visible");
    await textOf(received.getByRole("status")).toContain("No kernel is running");
    expect(await received.locator("td").allInnerTexts()).toContain(SYMBOLS[1].name);
    expect(await page.evaluate("window.ran")).toBeUndefined();
  });

  it.each([
    ["a core", "orders.core", "orders.core.ipynb", 'openCore("orders.core")'],
    ["an ELF file whose notebook's name is taken", "weather", "Untitled.ipynb", 'openElf("weather")'],
  ])("offers a notebook on %s, when it is opened from the file browser", async (_, name, made, code) => {
    const isLab = route.startsWith("lab");
    const inSamples = (file: string) => path.join(server.root, "samples", file);
    fs.writeFileSync(inSamples("weather.ipynb"), "an earlier notebook");
    await visit(isLab ? "lab/tree/samples" : "tree/samples");
    await page.waitForFunction("window.jupyterapp?.restored.then(() => true)");
    const methods = new Set();
    page.on("request", (request) => request.url().includes("/api/contents/") && methods.add(request.method()));
    // At a person's speed, the dialog that Notebook 7 opens at the first click is there for the second.
    await page.locator(".jp-DirListing-item").getByText(name, { exact: true }).dblclick({ delay: 150 });
    const [opened] = await Promise.all([
      isLab ? page : page.context().waitForEvent("page", { timeout: 60_000 }),
      button(page, "New notebook").click(),
    ]);
    await opened.locator(".cm-content", { hasText: code }).waitFor({ timeout: 60_000 });
    expect(JSON.parse(fs.readFileSync(inSamples(made), "utf8")).cells[0].source[0]).toContain(code);
    expect(fs.readFileSync(inSamples("weather.ipynb"), "utf8")).toBe("an earlier notebook");
    // A file that is renamed or deleted while its folder is being listed sends the file browser to the root.
    expect([...methods].filter((method) => method === "PATCH" || method === "DELETE")).toEqual([]);
    if (!isLab) await opened.close();
  });
});
