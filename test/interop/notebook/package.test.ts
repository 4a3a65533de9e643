import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { folderWith } from "../../cli/seicento.js";
import { notebookText } from "../../notebook/notebooks.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

const NPM_INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];

/** A copy of the files that git does not ignore, as they are now: nothing is installed or built in it. */
function freshClone(): string {
  const clone = folderWith();
  for (const file of run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: PROJECT_ROOT,
  }).split("\0")) {
    if (file && fs.existsSync(path.join(PROJECT_ROOT, file)))
      fs.cpSync(path.join(PROJECT_ROOT, file), path.join(clone, file));
  }
  return clone;
}

/** Installs the package into a new project, and checks that its command, kernel and library work there. */
function expectToInstall(...args: string[]): void {
  const cwd = folderWith({ "package.json": "{}", "n.ipynb": notebookText("hex(6 * 7)") });
  run("npm", [...NPM_INSTALL, ...args], { cwd });
  expect(run("node_modules/.bin/seicento", ["run", "n.ipynb", "--html", "n.html"], { cwd })).toContain("0x2a");
  expect(run("node", ["-e", 'import("seicento").then(({ hex }) => console.log(hex(255)))'], { cwd })).toBe("0xff\n");
  run("node", ["node_modules/seicento/install.js", "--prefix", "."], { cwd });
  const spec = fs.readFileSync(path.join(cwd, "share/jupyter/kernels/seicento/kernel.json"), "utf8");
  expect(spec).toContain(path.join(cwd, "node_modules/seicento/dist"));
}

it("npm start works on a fresh clone, and later scripts build only what is stale", () => {
  const cwd = freshClone();
  expect(run("npm", ["start"], { cwd })).toContain("e_machine");
  expect(fs.readdirSync(path.join(cwd, "out")).sort()).toEqual(["tour.html", "tour.ipynb"]);

  const install = () => run("sh", ["-c", "node install.js --prefix out 2>&1"], { cwd });
  expect(install()).toMatch(/^Installed the Seicento kernel/);
  fs.appendFileSync(path.join(cwd, "src/cli/install.ts"), 'console.log("edited");\n');
  expect(install()).toMatch(/^Building…\nedited\n/);
});

it("installs from a git URL, building itself", () => {
  const cwd = freshClone();
  run("git", ["init", "-q"], { cwd });
  run("git", ["add", "."], { cwd });
  run("git", ["-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-qm", "Copy"], { cwd });
  expectToInstall(`git+${pathToFileURL(cwd).href}`);
});

it("installs from a tarball with scripts disabled", () => {
  const folder = folderWith();
  run("npm", ["pack", "--ignore-scripts", "--pack-destination", folder], { cwd: PROJECT_ROOT });
  expectToInstall("--ignore-scripts", path.join(folder, fs.readdirSync(folder)[0]));
});
