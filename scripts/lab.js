// `npm run lab`: registers the kernel and opens JupyterLab on notebooks/. The arguments go to JupyterLab.
import { spawn, spawnSync } from "node:child_process";
import { inProject, installAndBuild, runOrExit, runScript } from "./project.js";

const venv = inProject(".venv");
const venvPython = inProject(".venv", process.platform === "win32" ? "Scripts/python.exe" : "bin/python");

function works(command, ...args) {
  return spawnSync(command, args, { stdio: "ignore" }).status === 0;
}

function makeVirtualEnvironment() {
  const python = ["python3", "python", "py"].find((command) => works(command, "-c", "import venv, ensurepip"));
  if (!python) {
    console.error("JupyterLab needs Python 3 with its venv module (on Debian or Ubuntu: apt install python3-venv).");
    console.error("`npm start` runs the tour without Python.");
    process.exit(1);
  }
  runOrExit(python, ["-m", "venv", "--clear", venv]);
}

/** Registers the kernel with the user's own JupyterLab, or else with a private one, and returns its command. */
function prepareJupyterLab() {
  if (works("jupyter", "lab", "--version")) {
    runScript("dist/cli/main.js", "install", "--user");
    return ["jupyter", "lab"];
  }
  if (!works(venvPython, "-c", "import jupyterlab")) {
    console.error("There is no JupyterLab on PATH, so it is being installed in .venv…");
    if (!works(venvPython, "-c", "import pip")) makeVirtualEnvironment();
    runOrExit(venvPython, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "jupyterlab>=4"]);
  }
  runScript("dist/cli/main.js", "install", "--prefix", venv);
  return [venvPython, "-m", "jupyterlab"];
}

installAndBuild();
const [command, ...args] = prepareJupyterLab();
// Containers often have no other user, and JupyterLab refuses to start as root unless told to.
if (process.getuid?.() === 0) args.push("--allow-root");
args.push("--LabApp.default_url=/lab/tree/tour.ipynb", ...process.argv.slice(2));
const lab = spawn(command, args, { cwd: inProject("notebooks"), stdio: "inherit" });
// Ctrl-C reaches JupyterLab from the terminal, and it asks before it stops.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => lab.kill());
lab.on("exit", (status) => process.exit(status ?? 1));
