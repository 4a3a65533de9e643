import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { plainText } from "../../../src/notebook/format.js";
import { readNotebook } from "../../../src/notebook/read.js";
import { folderWith, seicento } from "../../cli/seicento.js";
import { codeCells, notebookText } from "../../notebook/notebooks.js";
import { launchBrowser } from "../support/browser.js";
import { jupyterEnvironment, startJupyterServer } from "../support/jupyter-server.js";
import { PROJECT_ROOT, run, venvTool } from "../support/tools.js";

const TOUR = path.join(PROJECT_ROOT, "notebooks", "tour.ipynb");

const VALIDATE = "import json, nbformat, sys; nbformat.validate(json.load(open(sys.argv[1])))";
const EXECUTE = `
import nbclient, nbformat, os, sys
notebook = nbformat.read(sys.argv[1], 4)
nbclient.execute(notebook, cwd=os.path.dirname(sys.argv[1]), coalesce_streams=True)
nbformat.write(notebook, sys.argv[2])
`;

/** Runs a notebook with nbclient and with our runner, and checks that they agree and that ours is valid nbformat. */
function expectSameAsNbclient(file: string): void {
  const folder = folderWith();
  const [theirs, ours] = ["theirs.ipynb", "ours.ipynb"].map((name) => path.join(folder, name));
  run(venvTool("python"), ["-c", EXECUTE, file, theirs], { env: jupyterEnvironment(folder) });
  expect(seicento(["run", file, "-o", ours]).status).toBe(0);
  run(venvTool("python"), ["-W", "error", "-c", VALIDATE, ours]);
  // Each kernel has an ID of its own, which the explorer's handles carry.
  const sameKernel = (key: string, value: unknown) => (key === "session" ? "" : value);
  const outputsOf = (saved: string) =>
    JSON.parse(
      JSON.stringify(
        codeCells(readNotebook(saved)).map((cell) => cell.outputs),
        sameKernel,
      ),
    );
  expect(outputsOf(ours)).toEqual(outputsOf(theirs));
  expect(outputsOf(ours).flat().map(plainText)).not.toEqual([]);
}

it("nbclient runs the tour, with the same outputs as seicento run", () => {
  expectSameAsNbclient(TOUR);
});

it("nbclient agrees on streams, updates, clearing and expected errors", () => {
  const cell = (source: string, tags: string[] = []) => ({
    source,
    metadata: { tags },
    outputs: [],
    execution_count: null,
  });
  const text = notebookText(
    cell('console.log("a"); await new Promise((done) => setTimeout(done, 200)); console.log("b"); console.error("c")'),
    cell('const shown = display("before")'),
    cell('console.log("gone"); clearOutput(); shown.update("after"); 7'),
    cell('throw new Error("expected")', ["raises-exception"]),
  );
  const notebook = { ...JSON.parse(text), metadata: { kernelspec: { name: "seicento", display_name: "Seicento" } } };
  expectSameAsNbclient(path.join(folderWith({ "n.ipynb": JSON.stringify(notebook) }), "n.ipynb"));
});

it("the exported tour stands alone, in light and dark", async () => {
  const file = path.join(folderWith(), "tour.html");
  expect(seicento(["run", TOUR, "--html", file]).status).toBe(0);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  for (const [colorScheme, background] of [
    ["light", "rgb(255, 255, 255)"],
    ["dark", "rgb(20, 23, 31)"],
  ] as const) {
    const page = await browser.newPage({ colorScheme });
    const requests: string[] = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(file).href);
    expect(requests).toEqual([pathToFileURL(file).href]);
    expect(await page.locator("script").count()).toBe(0);
    expect(await page.locator(".nb-output td", { hasText: ".rodata" }).first().isVisible()).toBe(true);
    expect(await page.evaluate("getComputedStyle(document.body).backgroundColor")).toBe(background);
  }
});

it("npm run lab serves the notebooks with the kernel registered", async () => {
  const activated = `PATH=${path.dirname(venvTool("jupyter"))}${path.delimiter}${process.env.PATH}`;
  const data = folderWith();
  const script = path.join(PROJECT_ROOT, "scripts", "lab.js");
  const server = await startJupyterServer([
    "env",
    activated,
    `JUPYTER_DATA_DIR=${data}`,
    `JUPYTER_PATH=${data}`,
    process.execPath,
    script,
  ]);
  onTestFinished(() => server.stop());
  const get = (route: string) => fetch(`${server.url}${route}?token=${server.token}`);
  expect(await (await get("api/kernelspecs")).json()).toHaveProperty(
    "kernelspecs.seicento.spec.display_name",
    "Seicento",
  );
  expect(await (await get("files/tour.ipynb")).text()).toBe(fs.readFileSync(TOUR, "utf8"));
});
