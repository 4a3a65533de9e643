// Takes a kernel, busybox and makedumpfile from their packages, without installing them.
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { cachedFolder, run } from "./cache.js";

/** The modules that every guest loads. */
export const MODULES = ["qemu_fw_cfg", "tun", "dummy", "loop"];
/** The modules that reach a disk, in the order that they need. A kernel may have some built in. */
export const DISK_MODULES = [
  "virtio_ring",
  "virtio",
  "virtio_pci_modern_dev",
  "virtio_pci_legacy_dev",
  "virtio_pci",
  "virtio_blk",
];

/** Unpacks the files of a package whose paths match `wanted`. */
function unpack(name, wanted, folder, aptSettings = []) {
  run(["apt-get", ...aptSettings, "download", "-qq", name], { cwd: folder });
  // tar fails if a pattern matches nothing, which is so for a module that is built in. Callers check for their files.
  const script = 'dpkg-deb --fsys-tarfile *.deb | tar -x --wildcards "$@"; rm *.deb';
  run(["sh", "-c", script, "sh", ...wanted], { cwd: folder });
}

/** Fills the cache for `debianKernel`. */
export function fetchKernel(folder, series) {
  const meta = `linux-image-${series ? `${series}-` : ""}cloud-amd64`;
  const [, name, release] = /Depends: (linux-image-(\S+))/.exec(run(["apt-cache", "depends", meta]));
  const patterns = (modules) => modules.map((module) => `*/${module}.ko*`);
  unpack(name, ["./boot/*", ...patterns([...MODULES, ...DISK_MODULES])], folder);
  unpack(`${name}-dbg`, ["./usr/lib/debug/boot/vmlinux*", ...patterns(MODULES)], folder);
  for (const file of [`boot/vmlinuz-${release}`, `usr/lib/debug/boot/vmlinux-${release}`])
    fs.accessSync(path.join(folder, file));
  fs.writeFileSync(path.join(folder, "release"), release);
}

/** The path of each module under `folder`, by name. */
function modulesIn(folder) {
  const files = fs.readdirSync(folder, { recursive: true }).filter((file) => /\.ko(\.xz)?$/.test(file));
  return Object.fromEntries(files.map((file) => [path.basename(file).split(".")[0], path.join(folder, file)]));
}

/**
 * Debian's cloud kernel: the usual one, or that of a series such as "6.12". `root` is laid out as a machine with its
 * two packages would be, so it serves as a sysroot, and `debugDir` is its /usr/lib/debug.
 */
export function debianKernel(series = "") {
  const root = cachedFolder(`kernel${series && `-${series}`}`, import.meta.url, "fetchKernel", series);
  const release = fs.readFileSync(path.join(root, "release"), "utf8");
  const debugDir = path.join(root, "usr/lib/debug");
  const moduleDir = ["lib/modules", "usr/lib/modules"].map((place) => path.join(root, place)).find(fs.existsSync);
  return {
    release,
    root,
    debugDir,
    vmlinuz: path.join(root, `boot/vmlinuz-${release}`),
    vmlinux: path.join(debugDir, `boot/vmlinux-${release}`),
    modules: modulesIn(moduleDir),
    moduleDebugFiles: modulesIn(debugDir),
  };
}

/** Fills the cache for `busybox`. */
export function fetchBusybox(folder) {
  unpack("busybox-static", ["*/bin/busybox"], folder);
  const file = ["bin/busybox", "usr/bin/busybox"].map((place) => path.join(folder, place)).find(fs.existsSync);
  fs.renameSync(file, path.join(folder, "busybox"));
}

/** The path of a static busybox. */
export function busybox() {
  return path.join(cachedFolder("busybox", import.meta.url, "fetchBusybox"), "busybox");
}

/** The path of a Python that can import drgn, which scripts/install-tools.sh installs. */
export function drgnPython() {
  return fileURLToPath(new URL("../../../.venv/bin/python", import.meta.url));
}

/** Fills the cache for `makedumpfile`. */
export function fetchMakedumpfile(folder) {
  const format = ["--format", "$(REPO_URI)", "Label: Debian", "Identifier: Packages"];
  const [mirror] = run(["apt-get", "indextargets", ...format]).split("\n");
  const keyring = "/usr/share/keyrings/debian-archive-keyring.gpg";
  const apt = path.join(folder, "apt");
  fs.mkdirSync(path.join(apt, "lists/partial"), { recursive: true });
  fs.writeFileSync(path.join(apt, "sources.list"), `deb [arch=amd64 signed-by=${keyring}] ${mirror} trixie main\n`);
  const settings = [
    `Dir::Etc::SourceList=${apt}/sources.list`,
    "Dir::Etc::SourceParts=/dev/null",
    `Dir::State::Lists=${apt}/lists`,
    "Dir::State::status=/dev/null",
    `Dir::Cache=${apt}`,
    "APT::Sandbox::User=root",
  ].flatMap((setting) => ["-o", setting]);
  run(["apt-get", "-qq", ...settings, "update"]);
  unpack("makedumpfile", ["./usr/bin/makedumpfile"], folder, settings);
  fs.rmSync(apt, { recursive: true });
}

/** The path of Debian 13's makedumpfile, which has zstd as Debian 12's does not. */
export function makedumpfile() {
  return path.join(cachedFolder("makedumpfile", import.meta.url, "fetchMakedumpfile"), "usr/bin/makedumpfile");
}
