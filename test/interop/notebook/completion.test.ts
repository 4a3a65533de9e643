import { expect, it, onTestFinished } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { startJupyterServer } from "../support/jupyter-server.js";
import { LabPage } from "../support/lab-page.js";

it("Tab in JupyterLab lists a struct's members in a %%c cell, which then runs", async () => {
  const server = await startJupyterServer();
  onTestFinished(() => server.stop());
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const lab = await LabPage.open(browser, server, { height: 800 });
  const { page } = lab;
  await lab.newNotebook();
  await lab.run('const ls = openElf("/bin/ls")');

  const cell = page.locator(".jp-CodeCell .cm-content").nth(1);
  await cell.click();
  await page.keyboard.type("%%c ls.structure\n(&ehdr)->e_ph");
  await page.keyboard.press("Tab");
  const offered = page.locator(".jp-Completer-item .jp-Completer-match");
  await offered.first().waitFor();
  expect((await offered.allInnerTexts()).sort()).toEqual(["e_phentsize", "e_phnum", "e_phoff"]);

  await offered.filter({ hasText: "e_phentsize" }).click();
  await expect.poll(() => cell.innerText(), { timeout: 30_000 }).toContain("(&ehdr)->e_phentsize");
  await page.keyboard.press("Shift+Enter");
  await expect.poll(() => lab.output(1).innerText(), { timeout: 30_000 }).toContain("56");
});
