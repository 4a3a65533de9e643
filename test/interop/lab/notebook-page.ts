import fs from "node:fs";
import type { Locator, Page } from "playwright-core";

/** Writes a Seicento notebook whose cells have not been run. */
export function writeNotebook(file: string, ...sources: string[]): void {
  const cells = sources.map((source, id) => {
    return { cell_type: "code", id: `cell-${id}`, source, metadata: {}, outputs: [], execution_count: null };
  });
  const metadata = { kernelspec: { name: "seicento", display_name: "Seicento" } };
  fs.writeFileSync(file, JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }));
}

/** A notebook in any front end. Cells are edited and run through the application; only outputs are driven by hand. */
export class NotebookPage {
  /** Whatever our script has thrown. */
  readonly errors: string[] = [];

  constructor(readonly page: Page) {
    page.setDefaultTimeout(60_000);
    page.on("pageerror", ({ stack = "" }) => stack.includes("/seicento/") && this.errors.push(stack));
  }

  /** Waits for the notebook to be on show. */
  async ready(): Promise<this> {
    await this.page.waitForFunction("window.jupyterapp?.shell.currentWidget?.context?.isReady");
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
    return this;
  }

  /** Runs `body` in the page, with `app`, `panel`, `notebook` and `cells` in scope. */
  evaluate<Result>(body: string): Promise<Result> {
    return this.page.evaluate(`(async () => {
      const app = jupyterapp, panel = app.shell.currentWidget, notebook = panel.content, cells = notebook.model.sharedModel;
      ${body}
    })()`);
  }

  /** The code of every cell. */
  sources(): Promise<string[]> {
    return this.evaluate("return cells.cells.map((cell) => cell.getSource())");
  }

  /** Runs the cell at `index`, and gives its output as plain text. */
  run(index: number): Promise<string> {
    return this.evaluate(`await panel.sessionContext.ready; notebook.activeCellIndex = ${index};
      await app.commands.execute("notebook:run-cell");
      return cells.cells[${index}].getOutputs().map((output) => output.data?.["text/plain"] ?? output.evalue ?? "").join("")`);
  }

  /** Makes `code` the only cell, runs it, and gives its output. */
  async show(code: string): Promise<Locator> {
    await this.evaluate(`cells.insertCell(0, { cell_type: "code", source: ${JSON.stringify(code)} });
      cells.deleteCellRange(1, cells.cells.length)`);
    await this.run(0);
    return this.page.locator(".jp-CodeCell .jp-OutputArea-output").first();
  }

  /** Waits until the notebook has `count` cells, and gives the code of the last. */
  async added(count = 2): Promise<string> {
    await this.page.waitForFunction(`jupyterapp.shell.currentWidget.content.widgets.length === ${count}`);
    return (await this.sources()).at(-1)!;
  }

  /** Changes the theme, and waits for it. */
  async useTheme(theme: "Light" | "Dark"): Promise<void> {
    await this.evaluate(`await app.commands.execute("apputils:change-theme", { theme: "JupyterLab ${theme}" })`);
    await this.page.locator(`body[data-jp-theme-light="${theme === "Light"}"]`).waitFor({ state: "attached" });
    await this.page.locator("#jupyterlab-splash").waitFor({ state: "detached" });
  }
}
