// Makes docs/screenshot.png from real JupyterLab. Run scripts/install-tools.sh first.
import fs from "node:fs";
import path from "node:path";
import { inProject, installAndBuild } from "./project.js";

installAndBuild();
const { importTestSupport } = await import("./test-support.js");
const { launchBrowser } = await importTestSupport("browser.ts");
const { startJupyterServer } = await importTestSupport("jupyter-server.ts");
const { LabPage } = await importTestSupport("lab-page.ts");

const CELLS = ['const core = openCore("samples/orders.core");\ncore', 'hexdump(core.eval("*queue->heaviest"))'];
const WIDTH = 1100;

const server = await startJupyterServer();
try {
  fs.cpSync(inProject("notebooks/samples"), path.join(server.root, "samples"), { recursive: true });
  const metadata = { kernelspec: { name: "seicento", display_name: "Seicento" } };
  fs.writeFileSync(
    path.join(server.root, "crash.ipynb"),
    JSON.stringify({ cells: [], metadata, nbformat: 4, nbformat_minor: 5 }),
  );
  const browser = await launchBrowser();
  try {
    const lab = await LabPage.open(browser, server, { file: "crash.ipynb", width: WIDTH, scale: 1.5 });
    await lab.waitForKernel();
    await lab.command("application:toggle-left-area");
    for (const code of CELLS) await lab.run(code);
    await lab.command("docmanager:save");
    const { y, height } = await lab.output(CELLS.length - 1).boundingBox();
    const clip = { x: 0, y: 0, width: WIDTH, height: y + height + 8 };
    await lab.page.screenshot({ path: inProject("docs/screenshot.png"), clip });
  } finally {
    await browser.close();
  }
} finally {
  await server.stop();
}
