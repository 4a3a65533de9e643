import fs from "node:fs";
import path from "node:path";
import type { Browser, Locator } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { type JupyterServer, startJupyterServer } from "../support/jupyter-server.js";
import { LabPage } from "../support/lab-page.js";
import { run, venvTool } from "../support/tools.js";

const CELLS = ['const ls = openElf("/bin/ls")', "ls.symbols", "ls.sections", "ls.header", "hexdump(ls.header)"];

let server: JupyterServer;
let browser: Browser;

beforeAll(async () => {
  server = await startJupyterServer();
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  await server?.stop();
});

/** Scrolls to an output, since JupyterLab draws only the cells near the window. */
async function reveal(lab: LabPage, index: number): Promise<Locator> {
  const output = lab.output(index);
  await output.locator(".jp-RenderedHTML").scrollIntoViewIfNeeded();
  return output;
}

function backgroundOf(output: Locator, field: string): Promise<string> {
  const bytes = output.locator(`[title*="${field}"]`).first();
  return bytes.evaluate((element) => getComputedStyle(element).backgroundColor);
}

async function expectViews(lab: LabPage): Promise<void> {
  const [, firstFunction] = /FUNC +GLOBAL +DEFAULT +UND (\w+)/.exec(run("readelf", ["--dyn-syms", "-W", "/bin/ls"]))!;
  const symbols = await reveal(lab, 1);
  expect(await symbols.locator("th").allInnerTexts()).toEqual(expect.arrayContaining(["name", "address", "size"]));
  expect(await symbols.locator("tr", { hasText: firstFunction }).first().innerText()).toContain("FUNC");

  const [, textAddress] = /\.text +PROGBITS +0*(\w+)/.exec(run("readelf", ["-SW", "/bin/ls"]))!;
  const sections = await reveal(lab, 2);
  expect(await sections.locator("tr", { hasText: ".text" }).first().innerText()).toContain(textAddress);

  const tree = await reveal(lab, 3);
  const member = tree.getByText("e_machine").first();
  expect(await member.isVisible()).toBe(true);
  await tree.locator("summary").first().click();
  expect(await member.isVisible()).toBe(false);
  await tree.locator("summary").first().click();
  expect(await member.isVisible()).toBe(true);

  const dump = await reveal(lab, 4);
  expect(await dump.innerText()).toMatch(/7f\s+45\s+4c\s+46/);
  const colours = await Promise.all(["e_type", "e_machine", "e_version"].map((field) => backgroundOf(dump, field)));
  expect(new Set(colours).size).toBe(3);
  expect(colours).not.toContain("rgba(0, 0, 0, 0)");
}

it("JupyterLab 4 shows /bin/ls as tables, a tree and a hex view, and still does when untrusted", async () => {
  expect(run(venvTool("jupyter-lab"), ["--version"])).toMatch(/^4\./);
  const lab = await LabPage.open(browser, server, { height: 4000 });
  await lab.newNotebook();
  for (const code of CELLS) await lab.run(code);
  await expectViews(lab);

  // Jupyter trusts only notebooks that it has signed, so one changed word makes this someone else's.
  const saved = path.join(server.root, "Untitled.ipynb");
  await lab.command("docmanager:save-all");
  await expect.poll(() => fs.readFileSync(saved, "utf8"), { timeout: 60_000 }).toContain("hexdump(ls.header)");
  fs.writeFileSync(
    path.join(server.root, "received.ipynb"),
    fs.readFileSync(saved, "utf8").replace("const ls", "let ls"),
  );
  await lab.page.close();

  const reader = await LabPage.open(browser, server, { file: "received.ipynb", height: 4000 });
  await reader.page.locator('[title*="of 6 code cells trusted"]:not([title*="6 of 6"])').waitFor();
  await expectViews(reader);
  expect(await reader.page.locator(".jp-OutputArea style").count()).toBe(0);
});
