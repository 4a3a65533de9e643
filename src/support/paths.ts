import { builtin } from "./builtins.js";

const HOME = process.platform === "win32" ? /^~(?=$|[/\\])/ : /^~(?=$|\/)/;

/** `file` with a leading `~` replaced by the user's home folder, as a shell would. Anything else is left as it is. */
export function expandHome<Path>(file: Path): Path | string {
  if (typeof file !== "string" || !HOME.test(file)) return file;
  return builtin("os").homedir() + file.slice(1);
}

/** A copy of `options` with `~` expanded in the paths that say where a program's files are. */
export function withHomeExpanded<Options extends object>(options: Options): Options {
  // What is not an object is left for the caller to refuse.
  if (typeof options !== "object" || options === null) return options;
  const copy = { ...options } as Record<string, unknown>;
  for (const name of ["executable", "sysroot", "debugDirs", "libraryDirs", "sourceDirs", "files"]) {
    const value = copy[name];
    if (typeof value === "string") copy[name] = expandHome(value);
    else if (Array.isArray(value)) copy[name] = value.map(expandHome);
    else if (value?.constructor === Object)
      copy[name] = Object.fromEntries(Object.entries(value).map(([module, file]) => [module, expandHome(file)]));
  }
  return copy as Options;
}
