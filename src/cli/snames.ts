import type { Namespace } from "../ctypes/namespace.js";
import { c32be, c32le, c64be, c64le, cllp64be, cllp64le, clp64be, clp64le } from "../ctypes/roots.js";
import { serveNames } from "../snames/server.js";
import { visible } from "../support/text.js";
import { defineCommand, UsageError } from "./command.js";

const ROOTS = new Map(Object.entries({ c32le, c32be, c64le, c64be, clp64le, clp64be, cllp64le, cllp64be }));
const OPERANDS = ["port", "root", "mode", "prefix"] as const;

function rootNamed(name: string): Namespace {
  const root = ROOTS.get(name);
  if (!root) throw new UsageError(`There is no root ${visible(name)}. Choose from ${[...ROOTS.keys()].join(", ")}.`);
  return root;
}

/** `seicento snames`. */
export const command = defineCommand({
  operands: ["[PORT ROOTNS MODE PREFIX [VAR...]]"],
  flags: {
    prefix: { value: "FOLDER", help: "Serve the files in this folder, and no others" },
    mode: { value: "MODE", help: "names (the default) serves names files; sctl serves ELF files" },
    root: { value: "ROOTNS", help: "The namespace that names files extend (default clp64le)" },
    var: { value: "NAME", multiple: true, help: "A variable that is 0 in names files; may be repeated" },
    port: { value: "PORT", help: "The port (default 30000; 0 takes any that is free)" },
    host: { value: "HOST", help: "The address to listen on (default 127.0.0.1)" },
  },
  async run(operands, flags) {
    if (operands.length > 0 && operands.length < OPERANDS.length)
      throw new UsageError("Give all of PORT ROOTNS MODE PREFIX, or use --prefix and the other options.");
    const [port = "30000", root = "clp64le", mode = "names", prefix] = OPERANDS.map((name, index) => {
      if (operands.length > 0 && name in flags) throw new UsageError(`--${name} is also given as an operand.`);
      return operands.at(index) ?? flags[name];
    });
    if (!prefix) throw new UsageError("Say which folder to serve, with --prefix FOLDER.");
    if (!/^\d+$/.test(port) || Number(port) > 65535)
      throw new UsageError(`The port is a number from 0 to 65535, not ${visible(port)}.`);
    if (mode !== "names" && mode !== "sctl") throw new UsageError(`The mode is names or sctl, not ${visible(mode)}.`);
    if (mode === "sctl" && (flags.root || flags.var)) throw new UsageError("--root and --var are for names mode.");
    const { address } = await serveNames({
      port: Number(port),
      host: flags.host,
      prefix,
      root: mode === "names" ? rootNamed(root) : null,
      variables: [...operands.slice(OPERANDS.length), ...(flags.var ?? [])],
    });
    console.log(`Serving the ${mode === "names" ? "names" : "ELF"} files in ${visible(prefix)} on ${address}`);
    // The listening socket keeps the process alive.
    return 0;
  },
});
