// Makes the kernel's PNG logos from kernel/logo-svg.svg. Needs Chromium on PATH.
import fs from "node:fs";
import { importTestSupport } from "./test-support.js";
import { inProject } from "./project.js";

const { launchBrowser } = await importTestSupport("browser.ts");
const svg = fs.readFileSync(inProject("kernel/logo-svg.svg"), "utf8");
const browser = await launchBrowser();
for (const size of [32, 64]) {
  const page = await browser.newPage({ viewport: { width: 64, height: 64 }, deviceScaleFactor: size / 64 });
  await page.setContent(`<body style="margin: 0">${svg}</body>`);
  await page.screenshot({ path: inProject(`kernel/logo-${size}x${size}.png`), omitBackground: true });
}
await browser.close();
