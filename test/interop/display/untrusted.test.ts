import fs from "node:fs";
import path from "node:path";
import type { Browser, Locator } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import {
  anatomy,
  hexdump,
  layout,
  memoryMap,
  openCore,
  openElf,
  pointerGraph,
  table,
  toBundle,
  tree,
  typeGraph,
} from "../../../src/index.js";
import { markup, packet } from "../../display/scenes.js";
import { launchBrowser } from "../support/browser.js";
import { type JupyterServer, startJupyterServer } from "../support/jupyter-server.js";
import { LabPage } from "../support/lab-page.js";

const RUST_NAME = "_$LT$T$u20$as$GT$ \\(x\\)";
const value = packet();
const ANATOMY = anatomy(openElf("notebooks/samples/weather"));
const MEMORY_MAP = memoryMap(openCore("notebooks/samples/orders.core"));
const POINTER_GRAPH = pointerGraph(value);
const SUBJECTS = [
  tree(value, { depth: 2 }),
  hexdump(value),
  table([
    { name: RUST_NAME, size: 1 },
    { name: "long ".repeat(30), size: 1000 },
  ]),
  value.domain,
  layout(value, { cacheLine: 32 }),
  value.type,
  typeGraph(value.type),
  ANATOMY,
  MEMORY_MAP,
  POINTER_GRAPH,
];

let server: JupyterServer;
let browser: Browser;
let lab: LabPage;

beforeAll(async () => {
  server = await startJupyterServer();
  browser = await launchBrowser();
  // The style sheet shows whether the sanitiser ran.
  const cells = [...SUBJECTS.map(toBundle), { "text/html": "<style>i {}</style><i>last</i>" }].map((data) => ({
    cell_type: "code",
    execution_count: null,
    metadata: {},
    source: "",
    outputs: [{ output_type: "display_data", metadata: {}, data }],
  }));
  fs.writeFileSync(
    path.join(server.root, "received.ipynb"),
    JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 4 }),
  );
  lab = await LabPage.open(browser, server, { file: "received.ipynb", height: 6000 });
  await lab.page.locator(".jp-Dialog .jp-mod-reject").first().click();
  await lab.output(SUBJECTS.length).getByText("last").waitFor();
});

afterAll(async () => {
  await browser?.close();
  await server?.stop();
});

function computed(element: Locator, property: string): Promise<string> {
  return element.first().evaluate((node, name) => getComputedStyle(node).getPropertyValue(name), property);
}

/** How far apart the left edges of a tree's offsets are, in pixels. */
async function offsetSpread(offsets: Locator): Promise<number> {
  const edges = await offsets.evaluateAll((nodes) => nodes.map((node) => node.getBoundingClientRect().left));
  expect(edges.length).toBeGreaterThan(10);
  return Math.max(...edges) - Math.min(...edges);
}

it("the sanitiser runs, and removes no style of ours", async () => {
  expect(await lab.output(SUBJECTS.length).locator("style").count()).toBe(0);
  const declarations = (html: string): string[] =>
    [...new Set([...html.matchAll(/ style="([^"]*)"/g)].flatMap((match) => match[1].split(";")))].sort();
  for (const [index, subject] of SUBJECTS.entries()) {
    const kept = await lab.output(index).locator(".jp-RenderedHTML").innerHTML();
    expect(declarations(kept)).toEqual(declarations(markup(subject)));
  }
});

it("a tree is lined up at every level, and folds", async () => {
  const output = lab.output(0);
  expect(await offsetSpread(output.getByText(/^\+0x/))).toBeLessThan(1);
  const member = output.getByText('"two"', { exact: true });
  expect(await member.isVisible()).toBe(true);
  await output.locator("summary", { hasText: "<second>" }).click();
  expect(await member.isVisible()).toBe(false);
});

it("a hex view has its colours and tooltips", async () => {
  const bytesOf = (tooltip: string): Locator => lab.output(1).getByTitle(tooltip);
  expect(await bytesOf("first.items[1].len = 500").first().innerText()).toBe("f4 01");
  const colours = await Promise.all(
    ["kind", "access", "name"].map((field) => computed(bytesOf(`first.${field}`), "background-color")),
  );
  expect(new Set(colours).size).toBe(3);
  for (const colour of colours) expect(colour).toMatch(/^rgba\(.*, 0\.\d+\)$/);
});

it("a table has text on the left and numbers on the right, and no name is typeset as maths", async () => {
  const cells = lab.output(2).locator("td");
  expect([await computed(cells.nth(0), "text-align"), await computed(cells.nth(1), "text-align")]).toEqual([
    "left",
    "right",
  ]);
  expect(await cells.first().innerText()).toBe(RUST_NAME);
});

it("text follows the dark theme", async () => {
  await lab.command("apputils:change-theme", { theme: "JupyterLab Dark" });
  for (const text of [lab.output(0).getByText("urgent"), lab.output(2).locator("td")])
    await expect.poll(() => computed(text, "color"), { timeout: 60_000 }).toMatch(/^rgba?\(255, 255, 255/);
});

it("a tree is still in columns with every style dropped", async () => {
  const page = await browser.newPage();
  await page.setContent(markup(SUBJECTS[0]).replace(/ style="[^"]*"/g, ""));
  // Rows that fold are out by the width of their marker.
  expect(await offsetSpread(page.getByText(/^\+0x/))).toBeLessThan(20);
});

it("a graph's picture is shown", async () => {
  const image = lab.output(6).locator("img");
  await expect.poll(() => image.evaluate((node: HTMLImageElement) => node.naturalWidth)).toBeGreaterThan(50);
});

it("a file's anatomy and a pointer graph are shown", async () => {
  for (const picture of [ANATOMY, POINTER_GRAPH]) {
    const image = lab.output(SUBJECTS.indexOf(picture)).locator("img");
    await expect.poll(() => image.evaluate((node: HTMLImageElement) => node.naturalWidth)).toBeGreaterThan(200);
  }
});

it("a memory map has its coloured blocks", async () => {
  const heap = lab.output(SUBJECTS.indexOf(MEMORY_MAP)).locator("td", { hasText: "heap" });
  expect(await computed(heap, "background-color")).toBe("rgba(240, 80, 140, 0.3)");
});
