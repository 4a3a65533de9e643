import fs from "node:fs";
import { isDeleted } from "../../program/modules/module-files.js";
import type { Mapping } from "../../program/target.js";

/** The result of a system call, or null if it fails in any way. */
export function orNull<T>(action: () => T): T | null {
  try {
    return action();
  } catch {
    return null;
  }
}

function identityOf(file: string): string | null {
  const status = orNull(() => fs.statSync(file, { bigint: true }));
  return status && `${status.dev} ${status.ino}`;
}

/** Where to open the very file that a process has mapped, even if it is deleted or is in a container. `folder` is `/proc/PID`. */
export function ownFiles(folder: string, mappings: readonly Mapping[], path: string): string[] {
  const mapping = mappings.find((candidate) => candidate.path === path);
  if (!mapping) return [];
  const inside = `${folder}/root${path}`;
  const identity = isDeleted(path) ? null : identityOf(inside);
  const links = [`${folder}/exe`, `${folder}/map_files/${mapping.start.toString(16)}-${mapping.end.toString(16)}`];
  return [
    ...(identity === null ? [] : [identity === identityOf(path) ? path : inside]),
    // Only a privileged user may follow the links in map_files.
    ...links.filter((link) => orNull(() => fs.readlinkSync(link)) === path && fs.existsSync(link)),
  ];
}
