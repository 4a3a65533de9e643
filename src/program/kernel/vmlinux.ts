// Finds the file of a kernel, and checks that it is the very build that is in memory.
import { Buffer } from "node:buffer";
import path from "node:path";
import { ET, SHT } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import { hasContents } from "../../elf/sections.js";
import { readPrefix } from "../../memory/reading.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import { kernelImage } from "../kallsyms/kernel-image.js";
import {
  anotherBuild,
  debugFolders,
  debuginfodAdvice,
  differentBuild,
  FileSearch,
  pathsByBuildId,
  unusable,
  type Objection,
  type Rejection,
} from "../modules/file-search.js";
import { chosenFile, type ProgramOptions } from "../modules/module-files.js";
import type { ModuleMatch } from "../modules/module.js";
import type { KernelMachine } from "./machine.js";

/** What the kernel's own module is called. */
export const VMLINUX = "vmlinux";

/** The release, if it is fit to be part of a path. */
export function releaseInPaths({ release }: KernelMachine): string | null {
  return release && /^\w[^/\0]*$/.test(release) ? release : null;
}

/** Whether the options let a module use a file from another build. */
export function allowsMismatch(name: string, { allowMismatch = false }: ProgramOptions): boolean {
  return allowMismatch === true || [allowMismatch].flat().includes(name);
}

/** Where distributions and `make install` put it. */
function usualPlaces(machine: KernelMachine, options: ProgramOptions): string[] {
  const release = releaseInPaths(machine);
  const folders = [...debugFolders(options), ...[options.libraryDirs ?? []].flat(), ...machine.nearby];
  const installed = [`boot/vmlinux-${release}`, `lib/modules/${release}/vmlinux`];
  const names = [`vmlinux-${release}`, ...installed, `boot/vmlinux-${release}.debug`];
  const inRoot = [...installed, `lib/modules/${release}/build/vmlinux`];
  return [
    ...folders.flatMap((folder) => [...(release ? names : []), VMLINUX].map((name) => path.join(folder, name))),
    ...(machine.buildId ? pathsByBuildId(machine.buildId, "debuginfo", options) : []),
    ...(release ? inRoot.map((name) => path.join(options.sysroot ?? "/", name)) : []),
  ];
}

function wrongKind({ architecture }: KernelMachine, file: ElfReader): Rejection | null {
  if (file.header.machine !== architecture.machine)
    return unusable(`it is for another machine (${file.architecture.name})`);
  if (file.header.type === ET.REL || !file.section(".init.text")) return unusable("it is not a Linux kernel");
  return file.sectionOfType(SHT.SYMTAB) ? null : unusable("it is stripped of its symbols");
}

/** Before Linux 5.9 a dump does not state its build ID, but the note that holds it is in memory. */
function wrongBuild({ buildId, memory, kaslrOffset }: KernelMachine, file: ElfReader): Rejection | null {
  if (buildId) return differentBuild(file, buildId);
  const notes = file.section(".notes");
  const note = file.notes.find(({ owner, section }) => owner === "GNU" && section === ".notes");
  if (!notes || !hasContents(notes) || !note) return unusable("it has no build ID to check");
  const address = BigInt.asUintN(64, notes.address + note.offset - notes.offset + kaslrOffset);
  const isSame = Buffer.compare(readPrefix(memory, address, note.data.length), note.data) === 0;
  return isSame ? null : anotherBuild(`its build ID, ${file.buildId}, is not the one in memory`);
}

/** With no file, the kernel's own tables of symbols and types stand in for one. */
function fromMemory(machine: KernelMachine, search: FileSearch, options: ProgramOptions): ModuleMatch {
  const { tried, triedFiles, rejected } = search;
  const image = attempt(
    () => kernelImage(machine.memory, machine.vmcoreinfo),
    (error) => error,
  );
  const elf = image instanceof SeicentoError ? null : image;
  const otherBuild = search.linesFor("another build").at(0);
  const absence = elf ? "from memory" : "not found";
  const status = otherBuild ? "another build" : rejected.length ? "unusable file" : absence;
  const id = machine.buildId ? ` (its build ID is ${machine.buildId})` : "";
  const problem = rejected.length
    ? `No file is used for vmlinux. ${otherBuild ?? rejected[0]}`
    : `The vmlinux of ${visible(machine.release ?? "this kernel")} was not found${id}`;
  const override = otherBuild ? ", or use this one anyway with allowMismatch" : "";
  const isBootImage = /^(vmlinuz|bzImage)/.test(path.basename(options.executable ?? ""));
  const hint = isBootImage ? "That is the image for booting; vmlinux is in the kernel's debug package. " : "";
  const advice = `${hint}Give it with executable or debugDirs${override}.${debuginfodAdvice(machine.buildId, options)}`;
  const lack = elf ? "" : ` The kernel's own tables cannot stand in for it: ${(image as SeicentoError).message}`;
  return { elf, file: null, status, tried, triedFiles, warning: `${problem}. ${advice}${lack}` };
}

/** Finds and checks vmlinux. */
export function matchVmlinux(machine: KernelMachine, options: ProgramOptions): ModuleMatch {
  const { buildId } = machine;
  const chosen = chosenFile({ path: VMLINUX, alias: null, buildId, isExecutable: true }, options);
  const places = chosen === undefined ? usualPlaces(machine, options) : [chosen];
  const unsuitable: Objection = (file) => wrongKind(machine, file) ?? wrongBuild(machine, file);
  const search = new FileSearch();
  const wanted = { buildId, artifact: "debuginfo", name: VMLINUX } as const;
  const right =
    search.first(places, unsuitable) ?? (chosen === undefined ? search.download(wanted, options, unsuitable) : null);
  const isForced = !right && allowsMismatch(VMLINUX, options);
  const elf = isForced ? new FileSearch().first(places, (file) => wrongKind(machine, file)) : right;
  if (!elf) return fromMemory(machine, search, options);
  const found = { elf, file: elf.source.name, tried: search.tried, triedFiles: search.triedFiles };
  if (!isForced) return { ...found, status: "matched", warning: null };
  const warning = `${visible(found.file)} is used although ${wrongBuild(machine, elf)?.reason}; what comes from it may be wrong`;
  return { ...found, status: "mismatch allowed", warning };
}
