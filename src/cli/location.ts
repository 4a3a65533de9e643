import { environmentPrefix, prefixDataFolder, userDataFolder } from "../jupyter/kernelspec.js";
import { type FlagValues, UsageError } from "./command.js";

/** The flags that say which Jupyter `install` and `uninstall` act on. */
export const LOCATION_FLAGS = {
  user: { help: "For the current user (the default)" },
  "sys-prefix": { help: "For the active virtual or conda environment" },
  prefix: { value: "DIR", help: "For the Jupyter under DIR, such as /usr/local for all users" },
} as const;

/** The Jupyter data folder that the flags choose. */
export function chosenDataFolder(flags: FlagValues<typeof LOCATION_FLAGS>): string {
  if (Object.keys(flags).length > 1) throw new UsageError("Give only one of --user, --sys-prefix and --prefix.");
  if (flags.prefix) return prefixDataFolder(flags.prefix);
  return flags["sys-prefix"] ? prefixDataFolder(environmentPrefix()) : userDataFolder();
}
