import { programDeclarations } from "../session/types/program-types.js";
import { SeicentoError } from "../support/errors.js";
import { writeAtomically } from "../support/files.js";
import { visible } from "../support/text.js";
import { openCore } from "../targets/core/open-core.js";
import { openElf } from "../targets/elf-file.js";
import { defineCommand } from "./command.js";

/** `seicento types`. */
export const command = defineCommand({
  operands: ["PROGRAM", "[NAME...]"],
  flags: {
    output: { short: "o", value: "FILE", help: "Write to this file, such as app.d.ts, instead of printing" },
  },
  run([program, ...names], flags) {
    const file = openElf(program);
    const text = programDeclarations(file.kind === "core" ? openCore(program) : file, names);
    if (!text) throw new SeicentoError(`${visible(program)} has no structs or typed variables. Was it built with -g?`);
    if (flags.output) writeAtomically(flags.output, text);
    else process.stdout.write(text);
    return 0;
  },
});
