import { builtin } from "./builtins.js";

const HOME = process.platform === "win32" ? /^~(?=$|[/\\])/ : /^~(?=$|\/)/;

/** `file` with a leading `~` replaced by the user's home folder, as a shell would. Anything else is left as it is. */
export function expandHome<Path>(file: Path): Path | string {
  if (typeof file !== "string" || !HOME.test(file)) return file;
  return builtin("os").homedir() + file.slice(1);
}
