import fs from "node:fs";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, it, vi } from "vitest";
import { folderWith } from "../../cli/seicento.js";
import { notebookText } from "../../notebook/notebooks.js";
import { OrdinaryUser } from "../support/ordinary-user.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

vi.setConfig({ testTimeout: 900_000 });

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

const TYPED_USE = `
import { hex, openCore } from "seicento";
import { mkdom } from "seicento/cqct";
import { dmesg } from "seicento/linux";
export const threads: number = openCore("core").threads.length;
export const level: number = dmesg(openCore("vmcore"))[0].level;
// @ts-expect-error It gives a string.
export const text: number = hex(1);
// @ts-expect-error It is a function.
export const maker: number = mkdom;
`;

function expectOnlyWhatUsersNeed(folder: string): void {
  const names = fs.readdirSync(folder).filter((name) => name !== "node_modules");
  expect(names.sort()).toEqual(["LICENSE", "README.md", "dist", "install.js", "kernel", "notebooks", "package.json"]);
  const filesIn = (name: string) => fs.readdirSync(path.join(folder, name), { recursive: true }) as string[];
  expect([...filesIn("dist"), ...filesIn("notebooks")].filter((file) => /(^|\/)\.|\.[jt]s\.map$/.test(file))).toEqual(
    [],
  );
  expect(filesIn("dist")).toContain("globals.d.ts");
}

/** Installs the package into an empty folder, and checks that its command, kernel, library and types work there. */
function expectToInstall(user: OrdinaryUser, ...args: string[]): void {
  const cwd = user.give(folderWith(), "my project");
  const installed = path.join(cwd, "node_modules/seicento");
  user.run("npm", [...NPM_INSTALL, "--prefix", cwd, ...args], cwd);

  fs.writeFileSync(path.join(cwd, "n.ipynb"), notebookText("hex(6 * 7)"));
  expect(user.run("node_modules/.bin/seicento", ["run", "n.ipynb", "--html", "n.html"], cwd)).toContain("0x2a");
  expect(user.run("node", ["-e", 'import("seicento").then(({ hex }) => console.log(hex(255)))'], cwd)).toBe("0xff\n");
  user.run("node", ["node_modules/seicento/install.js", "--prefix", "."], cwd);
  expect(fs.readFileSync(path.join(cwd, "share/jupyter/kernels/seicento/kernel.json"), "utf8")).toContain(installed);

  user.run("node_modules/.bin/seicento", ["course", "class", "--student"], cwd);
  const homework = user.run("node_modules/.bin/seicento", ["run", "class/homework-c-rain-gauges.ipynb"], cwd);
  expect(homework).toContain("Exercise C.1: not answered yet");

  user.run("node_modules/.bin/seicento", ["install"], cwd);
  const script = user.give(fileURLToPath(new URL("installed-kernel.py", import.meta.url)));
  const tour = path.join(installed, "notebooks/tour.ipynb");
  const report = JSON.parse(user.python([script, tour, "openCor", "core.crashedT", 'core.eval("queue->hea']));
  expect(report.uid).toBeGreaterThan(0);
  expect(report).toMatchObject({
    argv: expect.arrayContaining([expect.stringContaining(installed)]),
    text: expect.stringContaining("e_machine"),
    status: "ok",
    matches: [["openCore"], ["crashedThread"], expect.arrayContaining(["head", "heaviest"])],
  });

  fs.writeFileSync(path.join(cwd, "use.mts"), TYPED_USE);
  const tsc = path.join(PROJECT_ROOT, "node_modules/typescript/bin/tsc");
  const flags = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
  expect(run(process.execPath, [tsc, ...flags, "use.mts"], { cwd })).toBe("");
  expectOnlyWhatUsersNeed(installed);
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
  const user = new OrdinaryUser();
  expectToInstall(user, `git+${pathToFileURL(user.give(cwd, "source")).href}`);
});

it("installs from a tarball with scripts disabled", () => {
  const folder = folderWith();
  // Packing builds, which must not disturb the dist/ that other tests are using.
  const cwd = freshClone();
  fs.symlinkSync(path.join(PROJECT_ROOT, "node_modules"), path.join(cwd, "node_modules"));
  run("npm", ["pack", "--pack-destination", folder], { cwd });
  const user = new OrdinaryUser();
  expectToInstall(user, "--ignore-scripts", user.give(path.join(folder, fs.readdirSync(folder)[0])));
});

it("the lockfile ties no package to a registry", () => {
  expect(fs.readFileSync(path.join(PROJECT_ROOT, "package-lock.json"), "utf8")).not.toContain('"resolved"');
});
