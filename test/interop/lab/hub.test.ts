// The extension and `run --server` behind a real JupyterHub, over HTTPS on loopback.
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import tls from "node:tls";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { installExtension } from "../../../src/cli/extension.js";
import { folderWith, startSeicento } from "../../cli/seicento.js";
import { notebookText } from "../../notebook/notebooks.js";
import { launchBrowser } from "../support/browser.js";
import { jupyterEnvironment, PRIVATE_LAB_FLAGS } from "../support/jupyter-server.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { frontEndTool } from "./front-ends.js";
import { NotebookPage, writeNotebook } from "./notebook-page.js";

const folder = fs.mkdtempSync(path.join(os.tmpdir(), "seicento-hub-"));
const [home, key, certificate] = ["home", "key.pem", "certificate.pem"].map((name) => path.join(folder, name));
const [token, password] = [0, 1].map(() => randomBytes(24).toString("hex"));
let url: string;
let browser: Browser;
let page: Page;
let stopHub: () => Promise<unknown>;

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as net.AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Takes HTTPS in front of the hub's own proxy, as a load balancer does, and gives its URL. */
async function terminateTls(port: number): Promise<string> {
  const server = tls.createServer({ key: fs.readFileSync(key), cert: fs.readFileSync(certificate) }, (outer) => {
    const inner = net.connect(port, "127.0.0.1");
    outer.on("error", () => inner.destroy()).pipe(inner);
    inner.on("error", () => outer.destroy()).pipe(outer);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `https://127.0.0.1:${(server.address() as net.AddressInfo).port}/`;
}

beforeAll(async () => {
  const subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"];
  run("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-days",
    "1",
    ...subject,
    "-keyout",
    key,
    "-out",
    certificate,
  ]);
  fs.cpSync(path.join(PROJECT_ROOT, "notebooks/samples"), path.join(home, "samples"), { recursive: true });
  writeNotebook(path.join(home, "n.ipynb"), "");
  const environment = jupyterEnvironment(folder);
  installExtension(environment.JUPYTER_DATA_DIR!);

  const [port, hubPort, proxyPort] = await freePorts(3);
  url = await terminateTls(port);
  const labFlags = PRIVATE_LAB_FLAGS.filter((flag) => flag.startsWith("--LabApp"));
  const config = {
    JupyterHub: {
      bind_url: `http://127.0.0.1:${port}`,
      hub_bind_url: `http://127.0.0.1:${hubPort}`,
      authenticator_class: "dummy",
      spawner_class: "simple",
      services: [{ name: "runner", api_token: token }],
      load_roles: [{ name: "runner", services: ["runner"], scopes: ["access:servers"] }],
    },
    DummyAuthenticator: { password, allowed_users: ["analyst"] },
    ConfigurableHTTPProxy: { api_url: `http://127.0.0.1:${proxyPort}` },
    SimpleLocalProcessSpawner: { home_dir_template: home },
    Spawner: {
      args: ["--allow-root", "--LabApp.expose_app_in_browser=True", ...labFlags],
      env_keep: ["PATH", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_PATH", "JUPYTER_RUNTIME_DIR"],
      http_timeout: 200,
    },
  };
  fs.writeFileSync(path.join(folder, "hub.json"), JSON.stringify(config));
  const program = frontEndTool("hub", "jupyterhub");
  const env = { ...environment, PATH: `${path.dirname(program)}${path.delimiter}${process.env.PATH}` };
  const hub = spawn(program, ["-f", "hub.json"], { cwd: folder, env, stdio: ["ignore", "ignore", "pipe"] });
  const exited = once(hub, "exit");
  stopHub = () => (hub.kill(), exited);
  let log = "";
  hub.stderr.on("data", (chunk) => (log += chunk));
  async function logged(text: RegExp): Promise<void> {
    while (!text.test(log) && hub.exitCode === null) await Promise.race([once(hub.stderr, "data"), exited]);
    expect(hub.exitCode, log).toBeNull();
  }
  await logged(/JupyterHub is now running/);

  browser = await launchBrowser();
  // The certificate is our own, made above.
  page = await browser.newPage({ ignoreHTTPSErrors: true, viewport: { width: 1400, height: 1000 } });
  await page.goto(`${url}hub/login`);
  await page.getByLabel("Username").fill("analyst");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
  // Signing in starts the user's server.
  await logged(/Server analyst is ready|User analyst took/);
  await page.goto("about:blank");
  await page.goto(`${url}user/analyst/lab/tree/n.ipynb`, { timeout: 100_000 });
  expect(page.url(), log).toContain("/user/analyst/lab");
});

afterAll(async () => {
  await browser?.close();
  await stopHub?.();
  fs.rmSync(folder, { recursive: true, force: true });
});

it("explores a core, and offers a notebook on one", async () => {
  const notebook = await new NotebookPage(page).ready();
  const output = await notebook.show('const core = openCore("samples/orders.core"); core');
  await output.getByRole("treeitem", { name: /^#3 / }).click();
  await output.getByRole("treeitem", { name: /^van / }).click();
  await output.getByRole("button", { name: "Add as cell" }).click();
  expect(await notebook.added()).toBe('core.crashedThread.backtrace().at(3).eval("van")');
  await notebook.evaluate('await app.commands.execute("docmanager:open", { path: "samples/orders.core" })');
  await page.getByText("This is a core dump").waitFor();
});

it("runs a notebook with `run --server`, but only if the certificate is trusted", async () => {
  const cwd = folderWith({ "n.ipynb": notebookText('openCore("samples/orders.core").signal.name') });
  const start = (trusted: string) =>
    startSeicento(["run", "n.ipynb", "--server", `${url}user/analyst/`], {
      cwd,
      env: { ...process.env, JUPYTER_TOKEN: "", JUPYTERHUB_API_TOKEN: token, NODE_EXTRA_CA_CERTS: trusted },
    }).done;
  expect(await start(certificate)).toMatchObject({ status: 0, stdout: expect.stringContaining("SIGSEGV") });
  expect(await start("")).toMatchObject({ status: 1, stderr: expect.stringMatching(/certificate/i) });
});
