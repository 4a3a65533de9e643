import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { startSeicento } from "../cli/seicento.js";
import { scratch } from "../support/scratch.js";

const FOLDER = fileURLToPath(new URL("../../notebooks/", import.meta.url));
const NOTEBOOKS = fs.readdirSync(FOLDER).filter((name) => name.endsWith(".ipynb"));

// Not the settings that the notebooks were saved with, so that an output which depends on them is caught.
const ELSEWHERE = { HOME: scratch().folder, TZ: "Pacific/Chatham", LC_ALL: "tr_TR.UTF-8" };

describe("the notebooks that ship", () => {
  it.concurrent.for(NOTEBOOKS)("%s gives its saved outputs", { timeout: 180_000 }, async (name, { expect }) => {
    const { done } = startSeicento(["run", name, "--check"], { cwd: FOLDER, env: { ...process.env, ...ELSEWHERE } });
    expect(await done).toEqual({ status: 0, stdout: `${name}: the same as the saved run\n`, stderr: "" });
  });

  it("triage finds the three bugs of labels.c, each as often as build.sh provokes it", () => {
    const saved = fs.readFileSync(path.join(FOLDER, "triage.ipynb"), "utf8");
    expect(saved).toMatch(/3 +SIGSEGV +add_postage ← make_label ← main/);
    expect(saved).toMatch(/2 +SIGFPE +share_weight ← make_label ← main/);
    expect(saved).toMatch(/1 +SIGSEGV +capitalise ← mark_bulky ← make_label/);
  });
});
