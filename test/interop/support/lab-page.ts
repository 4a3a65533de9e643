import type { Browser, Locator, Page } from "playwright-core";
import type { JupyterServer } from "./jupyter-server.js";

/** A browser tab on JupyterLab, driven as a user would. */
export class LabPage {
  private constructor(readonly page: Page) {}

  /** Opens a fresh workspace, showing `file` or else the launcher. */
  static async open(
    browser: Browser,
    server: JupyterServer,
    { file = "", width = 1280, height = 2400, scale = 1 } = {},
  ): Promise<LabPage> {
    const page = await browser.newPage({ viewport: { width, height }, deviceScaleFactor: scale });
    page.setDefaultTimeout(120_000);
    await page.goto(`${server.url}lab${file && `/tree/${file}`}?reset&token=${server.token}`);
    await page
      .locator(file ? ".jp-Notebook .jp-Cell" : ".jp-Launcher")
      .first()
      .waitFor();
    await page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
    return new LabPage(page);
  }

  /** Starts a notebook from the kernel's card in the launcher. */
  async newNotebook(): Promise<void> {
    await this.page.locator('.jp-LauncherCard[data-category="Notebook"]', { hasText: "Seicento" }).click();
    await this.waitForKernel();
  }

  /** Waits until the status bar says that the kernel is idle. */
  async waitForKernel(): Promise<void> {
    await this.page.getByText("Seicento | Idle").waitFor();
  }

  /** The output area of the code cell at `index`. */
  output(index: number): Locator {
    return this.page.locator(".jp-CodeCell").nth(index).locator(".jp-OutputArea");
  }

  /** Types `code` into the last cell, presses Shift-Enter, and returns the output area once the cell has run. */
  async run(code: string): Promise<Locator> {
    const cells = this.page.locator(".jp-CodeCell");
    const index = (await cells.count()) - 1;
    await cells.nth(index).locator(".cm-content").fill(code);
    await this.page.keyboard.press("Shift+Enter");
    await cells.nth(index).locator(".jp-InputPrompt", { hasText: /\d/ }).waitFor();
    await this.waitForKernel();
    return this.output(index);
  }

  /** Runs one of JupyterLab's own commands, such as "docmanager:save". */
  async command(id: string, args: object = {}): Promise<void> {
    await this.page.evaluate(
      `jupyterapp.commands.execute(${JSON.stringify(id)}, ${JSON.stringify(args)}).then(() => {})`,
    );
  }
}
