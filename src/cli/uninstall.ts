import { extensionFolder, uninstallExtension } from "./extension.js";
import { kernelspecFolder, uninstallKernelspec } from "../jupyter/kernelspec.js";
import { defineCommand } from "./command.js";
import { chosenDataFolder, LOCATION_FLAGS } from "./location.js";

/** `seicento uninstall`. */
export const command = defineCommand({
  operands: [],
  flags: LOCATION_FLAGS,
  run(_, flags) {
    const dataFolder = chosenDataFolder(flags);
    const folder = kernelspecFolder(dataFolder);
    if (uninstallKernelspec(dataFolder)) console.log(`Removed ${folder}`);
    else console.log(`Nothing to remove in ${folder}; use the flag that the kernel was installed with.`);
    if (uninstallExtension(dataFolder)) console.log(`Removed ${extensionFolder(dataFolder)}`);
    return 0;
  },
});
