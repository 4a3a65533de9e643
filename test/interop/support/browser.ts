import { type Browser, chromium } from "playwright-core";
import { pathTool } from "./tools.js";

/** Starts the Chromium on PATH, headless and with its background networking off. */
export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: pathTool("chromium"),
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-gpu",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
    ],
  });
}
