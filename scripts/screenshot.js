// Makes docs/screenshot.png from real JupyterLab. Run scripts/install-tools.sh first.
import path from "node:path";
import { inProject, installAndBuild } from "./project.js";

installAndBuild();
const { importTestSupport } = await import("./test-support.js");
const { launchBrowser } = await importTestSupport("browser.ts");
const { FRONT_ENDS, startFrontEnd } = await importTestSupport("../lab/front-ends.ts");
const { writeNotebook } = await importTestSupport("../lab/notebook-page.ts");
const { LabPage } = await importTestSupport("lab-page.ts");

const WIDTH = 1200;

const server = await startFrontEnd(FRONT_ENDS["the latest JupyterLab"].program());
try {
  writeNotebook(path.join(server.root, "crash.ipynb"), "");
  const browser = await launchBrowser();
  try {
    const lab = await LabPage.open(browser, server, { file: "crash.ipynb", width: WIDTH, scale: 1.5 });
    await lab.waitForKernel();
    await lab.command("application:toggle-left-area");
    const output = await lab.run('const core = openCore("samples/orders.core");\ncore');
    const row = (name) => output.getByRole("treeitem", { name: new RegExp(`^${name} `) });
    for (const name of ["#1", "order", "customer"]) await row(name).getByText(name, { exact: true }).first().click();
    await output.getByText('.field("customer")').waitFor();
    await output.getByRole("button", { name: "Add as cell" }).click();
    await output.getByText("Added below").waitFor();
    await output.getByText("Added below").waitFor({ state: "detached" });
    await lab.command("docmanager:save");
    await row("customer").hover();
    const { y, height } = await lab.page.locator(".jp-CodeCell").nth(1).boundingBox();
    const clip = { x: 0, y: 0, width: WIDTH, height: y + height + 4 };
    await lab.page.screenshot({ path: inProject("docs/screenshot.png"), clip });
  } finally {
    await browser.close();
  }
} finally {
  await server.stop();
}
