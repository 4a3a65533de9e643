import fs from "node:fs";
import path from "node:path";
import { SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { expandHome } from "../support/paths.js";
import { visible } from "../support/text.js";

function statusOf(file: string): fs.BigIntStats | undefined {
  return withFileErrors("reach", file, () => fs.statSync(expandHome(file), { bigint: true, throwIfNoEntry: false }));
}

/** Whether two paths lead to one file, by links or otherwise. */
export function isSameFile(a: string, b: string): boolean {
  const [first, second] = [statusOf(a), statusOf(b)];
  return first && second ? first.dev === second.dev && first.ino === second.ino : path.resolve(a) === path.resolve(b);
}

/** Makes the folder for `file` and checks that it can be written, so that a long run does not end in a lost result. */
export function prepareDestination(file: string): void {
  if (statusOf(file)?.isFile() === false || file.endsWith("/") || file.endsWith(path.sep)) {
    throw new SeicentoError(`Cannot write ${visible(file)}: it is not a regular file; give a file name`);
  }
  withFileErrors("write", file, () => {
    const folder = path.dirname(expandHome(file));
    fs.mkdirSync(folder, { recursive: true });
    fs.accessSync(folder, fs.constants.W_OK);
  });
}
