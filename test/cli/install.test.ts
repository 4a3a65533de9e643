import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { userDataFolder } from "../../src/jupyter/kernelspec.js";
import { folderWith, seicento } from "./seicento.js";

describe("seicento install and uninstall", () => {
  it.each([
    [[], "user"],
    [["--user"], "user"],
    [["--sys-prefix"], "venv/share/jupyter"],
    [["--prefix", "a b"], "a b/share/jupyter"],
  ])("work with %j and no Python", (flags, dataFolder) => {
    const cwd = folderWith();
    const env = {
      ...process.env,
      PATH: "",
      JUPYTER_DATA_DIR: path.join(cwd, "user"),
      VIRTUAL_ENV: path.join(cwd, "venv"),
    };
    const folder = path.join(cwd, dataFolder, "kernels", "seicento");
    expect(seicento(["install", ...flags], { cwd, env }).stdout).toContain(folder);
    expect(fs.readdirSync(folder).sort()).toEqual(["kernel.json", "logo-32x32.png", "logo-64x64.png", "logo-svg.svg"]);

    const spec = JSON.parse(fs.readFileSync(path.join(folder, "kernel.json"), "utf8"));
    expect(spec).toMatchObject({ display_name: "Seicento", language: "typescript", interrupt_mode: "message" });
    expect(spec.argv).toContain("{connection_file}");
    const programs = (spec.argv as string[]).filter((argument) => !/^[-{]/.test(argument));
    expect(programs.map((file) => path.isAbsolute(file) && fs.existsSync(file))).toEqual([true, true]);

    const extension = path.join(cwd, dataFolder, "labextensions", "seicento");
    fs.writeFileSync(path.join(extension, "static", "remoteEntry.old.js"), "");
    seicento(["install", ...flags], { cwd, env });
    const { load } = JSON.parse(fs.readFileSync(path.join(extension, "package.json"), "utf8")).jupyterlab._build;
    expect(fs.readdirSync(path.join(extension, "static"))).toEqual([path.basename(load)]);

    expect(seicento(["uninstall", ...flags], { cwd, env }).stdout).toContain("Removed");
    expect([folder, extension].filter(fs.existsSync)).toEqual([]);
    expect(seicento(["uninstall", ...flags], { cwd, env }).stdout).toContain("Nothing to remove");
  });

  it.each([
    [["--user", "--prefix", "x"], 2, "only one of"],
    [["--prefix", "file"], 1, "Cannot create"],
    [["--sys-prefix"], 1, "no active Python environment"],
  ])("refuse %j", (flags, status, message) => {
    const cwd = folderWith({ file: "" });
    const env = { ...process.env, PATH: cwd, JUPYTER_DATA_DIR: cwd, VIRTUAL_ENV: "", CONDA_PREFIX: "" };
    expect(seicento(["install", ...flags], { cwd, env })).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  });

  it.each([
    ["linux", {}, "/h/.local/share/jupyter"],
    ["linux", { XDG_DATA_HOME: "/x" }, "/x/jupyter"],
    ["darwin", {}, "/h/Library/Jupyter"],
    ["win32", { APPDATA: "/roaming" }, "/roaming/jupyter"],
  ] as const)("find the user's folder on %s with %j", (platform, env, folder) => {
    expect(userDataFolder(env, platform, "/h")).toBe(path.normalize(folder));
  });
});
