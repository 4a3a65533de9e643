import { extensionFolder, installExtension } from "./extension.js";
import { installKernelspec, kernelspecFolder } from "../jupyter/kernelspec.js";
import { defineCommand } from "./command.js";
import { chosenDataFolder, LOCATION_FLAGS } from "./location.js";

/** `seicento install`. */
export const command = defineCommand({
  operands: [],
  flags: LOCATION_FLAGS,
  run(_, flags) {
    const dataFolder = chosenDataFolder(flags);
    installKernelspec(dataFolder);
    console.log(`Installed the Seicento kernel in ${kernelspecFolder(dataFolder)}`);
    installExtension(dataFolder);
    console.log(`Installed its JupyterLab extension in ${extensionFolder(dataFolder)}`);
    return 0;
  },
});
