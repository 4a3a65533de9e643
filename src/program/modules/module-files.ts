import fs from "node:fs";
import path from "node:path";
import { SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { pathsByBuildId, type SearchOptions } from "./file-search.js";

const MOST_SYMLINKS = 40;
const DELETED = / \(deleted\)$/;

/** Where to find the files of a process. */
export interface ProgramOptions extends SearchOptions {
  /** The program's file, if it is not where the process had it. */
  readonly executable?: string;
  /** Folders to search for libraries and the program, by base name. */
  readonly libraryDirs?: readonly string[];
  /** The file to use for a module, by its name or path, as in `{ "libc.so.6": "saved/libc.so" }`. */
  readonly files?: Readonly<Record<string, string>>;
  /** Uses files from another build: for every module, or for those named. What they say may be wrong. */
  readonly allowMismatch?: boolean | readonly string[];
}

const isText = (value: unknown): boolean => typeof value === "string";
const isTexts = (value: unknown): boolean => [value].flat().every(isText);
const OPTIONS: Record<Exclude<keyof ProgramOptions, "permits">, readonly [string, (value: unknown) => boolean]> = {
  executable: ["a path", isText],
  sysroot: ["a path", isText],
  debugDirs: ["a list of folders", isTexts],
  libraryDirs: ["a list of folders", isTexts],
  sourceDirs: ["a list of folders", isTexts],
  debuginfod: ["true or false", (value) => typeof value === "boolean"],
  files: [
    "an object of paths by module name",
    (value) => value?.constructor === Object && isTexts(Object.values(value)),
  ],
  allowMismatch: ["true, false or a list of module names", (value) => typeof value === "boolean" || isTexts(value)],
};

/** The names of the options that say where a program's files are. */
export const PROGRAM_OPTIONS: readonly string[] = Object.keys(OPTIONS);

/** Throws if an option has a value of the wrong kind. */
export function checkOptionKind(name: keyof typeof OPTIONS, value: unknown): void {
  const [expected, accepts] = OPTIONS[name];
  if (value !== undefined && !accepts(value)) throw new SeicentoError(`The option ${name} must be ${expected}`);
}

/** Throws if an option is unknown, is of the wrong kind, or names a file that is not there. */
export function checkProgramOptions(options: ProgramOptions): void {
  if (typeof options !== "object" || options === null)
    throw new SeicentoError('The options must be an object, as in { executable: "./app" }');
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTIONS, name))
      throw new SeicentoError(`There is no option called ${name}; there are ${PROGRAM_OPTIONS.join(", ")}`);
    checkOptionKind(name as keyof typeof OPTIONS, value);
  }
  for (const file of [options.executable, options.sysroot, ...Object.values(options.files ?? {})])
    if (file !== undefined) withFileErrors("open", file, () => fs.statSync(file));
}

/** Whether the file had been deleted or replaced while the process had it mapped. */
export function isDeleted(mapped: string): boolean {
  return DELETED.test(mapped);
}

/** The names that options can know a module by: its path and its base name. */
export function namesOf(mapped: string): string[] {
  const plain = mapped.replace(DELETED, "");
  return [mapped, plain, path.posix.basename(plain)];
}

function linkTarget(file: string): string | null {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink() ? fs.readlinkSync(file) : null;
  } catch {
    return null;
  }
}

/** `file` as seen from inside `root`, where absolute symbolic links and `..` cannot lead out. */
export function insideRoot(root: string, file: string): string {
  const [done, ahead] = [[] as string[], file.split("/").reverse()];
  for (let followed = 0; ahead.length > 0;) {
    const part = ahead.pop()!;
    if (part === "..") done.pop();
    if (part === "" || part === "." || part === "..") continue;
    const target = followed < MOST_SYMLINKS ? linkTarget(path.join(root, done.join("/"), part)) : null;
    if (target === null) {
      done.push(part);
      continue;
    }
    followed++;
    if (target.startsWith("/")) done.length = 0;
    ahead.push(...target.split("/").reverse());
  }
  return path.join(root, done.join("/"));
}

/** What is known of the file that is wanted. */
export interface WantedFile {
  readonly path: string;
  /** The name that the loader asked for, which is often a symbolic link to `path`. */
  readonly alias: string | null;
  readonly buildId: string | null;
  readonly isExecutable: boolean;
}

/** The file that the options give for a module, if they give one. */
export function chosenFile(wanted: WantedFile, { executable, files = {} }: ProgramOptions): string | undefined {
  const names = [wanted.path, wanted.alias ?? wanted.path].flatMap(namesOf);
  const key = names.find((name) => Object.hasOwn(files, name));
  return (wanted.isExecutable ? executable : undefined) ?? (key === undefined ? undefined : files[key]);
}

/** The places where a module's file may be, best first. */
export function placesFor(wanted: WantedFile, options: ProgramOptions, nearby: readonly string[]): string[] {
  const { sysroot, libraryDirs = [], executable } = options;
  const chosen = chosenFile(wanted, options);
  if (chosen !== undefined) return [chosen];
  const paths = [wanted.path, wanted.alias ?? ""].filter(Boolean).map((name) => name.replace(DELETED, ""));
  const relative = paths.filter((name) => !name.startsWith("/"));
  const inFolders = (folders: readonly string[]): string[] =>
    folders.flatMap((folder) => paths.map((name) => path.join(folder, path.posix.basename(name))));
  // Only a build ID can show that this machine's file stands for one that was replaced, or one from another root.
  const trustsHost = wanted.buildId !== null || (!sysroot && !isDeleted(wanted.path));
  return [
    ...(sysroot ? paths.map((name) => insideRoot(sysroot, name)) : []),
    ...inFolders([libraryDirs].flat()),
    ...(trustsHost ? paths : relative),
    ...nearby.flatMap((folder) => relative.map((name) => path.join(folder, name))),
    ...inFolders([...(executable ? [path.dirname(executable)] : []), ...nearby]).filter(
      (place) => trustsHost || !paths.includes(path.resolve(place)),
    ),
    ...(wanted.buildId ? pathsByBuildId(wanted.buildId, "executable", options) : []),
  ];
}
