import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { folderWith } from "../../cli/seicento.js";
import { pathTool, run, venvTool } from "./tools.js";

/** Root's tests drop to the id that Linux sets aside for "nobody"; anyone else is unprivileged already. */
const IDS = process.getuid!() === 0 ? { uid: 65534, gid: 65534 } : {};

const PYTHON_FACTS = `
import json, os, sys, sysconfig
print(json.dumps([os.path.realpath(sys.executable), *map(sysconfig.get_path, ["stdlib", "purelib"])]))`;

/** A user without privileges, whose new home folder has a space in its path and lasts for the current test. */
export class OrdinaryUser {
  readonly home = folderWith();
  readonly #env: NodeJS.ProcessEnv;

  constructor() {
    this.#own(this.home);
    const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|XDG_|JUPYTER_|NODE_PATH)/.test(name));
    this.#env = { ...Object.fromEntries(inherited), HOME: this.home, PATH: `${this.#nodeFolder()}:/usr/bin:/bin` };
    this.#env.npm_config_registry = run("npm", ["config", "get", "registry"]).trim();
    // Anyone who can use the present cache is spared the downloads.
    if (!IDS.uid) this.#env.npm_config_cache = run("npm", ["config", "get", "cache"]).trim();
  }

  /** Runs a program as this user, and returns its standard output. */
  run(command: string, args: string[], cwd = this.home): string {
    return run(command, args, { ...IDS, cwd, env: this.#env });
  }

  /** Runs the project's Python, with Jupyter in it, as this user. */
  python(args: string[], cwd = this.home): string {
    const python = venvTool("python");
    return this.run(this.#canRead(python) ? python : this.#copyPython(python), args, cwd);
  }

  /** Copies a file or folder into the home folder as `name`, and returns its path there. */
  give(source: string, name = path.basename(source)): string {
    const copy = path.join(this.home, name);
    fs.cpSync(source, copy, { recursive: true, verbatimSymlinks: true });
    this.#own(copy);
    return copy;
  }

  #own(file: string): void {
    if (IDS.uid) run("chown", ["-hR", `${IDS.uid}:${IDS.gid}`, file]);
  }

  #canRead(file: string): boolean {
    return spawnSync("/bin/sh", ["-c", 'test -r "$0"', file], { ...IDS, cwd: "/" }).status === 0;
  }

  #readable(file: string, name: string): string {
    return this.#canRead(file) ? file : this.give(file, name);
  }

  #nodeFolder(): string {
    const bin = path.join(this.home, "bin");
    const npm = this.#readable(path.resolve(fs.realpathSync(pathTool("npm")), "../.."), "npm");
    fs.mkdirSync(bin);
    fs.symlinkSync(this.#readable(process.execPath, "node"), path.join(bin, "node"));
    fs.symlinkSync(path.join(npm, "bin/npm-cli.js"), path.join(bin, "npm"));
    return bin;
  }

  /** Makes a Python of the user's own out of one that lives in a private folder, as pyenv's does. */
  #copyPython(python: string): string {
    const [executable, library, packages]: string[] = JSON.parse(run(python, ["-c", PYTHON_FACTS]));
    const [lib, copy] = ["python/lib", "python/bin/python"].map((name) => path.join(this.home, name));
    const filter = (file: string) => !/^(site-packages|test|config-.*)$/.test(path.relative(library, file));
    fs.cpSync(library, path.join(lib, path.basename(library)), { recursive: true, filter, preserveTimestamps: true });
    for (const name of fs.readdirSync(path.dirname(library)).filter((name) => name.startsWith("libpython")))
      fs.copyFileSync(path.join(path.dirname(library), name), path.join(lib, name));
    fs.cpSync(executable, copy);
    Object.assign(this.#env, { LD_LIBRARY_PATH: lib, PYTHONPATH: this.#readable(packages, "python-packages") });
    return copy;
  }
}
