import { parseArgs } from "node:util";
import { SeicentoError } from "../support/errors.js";
import { didYouMean } from "../support/suggest.js";
import { visible } from "../support/text.js";

/** A mistake on the command line, as opposed to a failure of the work asked for. */
export class UsageError extends SeicentoError {}

/** One flag of a command. */
interface Flag {
  help: string;
  short?: string;
  /** What the flag's value is called in the help. A flag without one is a switch. */
  value?: string;
  /** Whether it may be given more than once; its values then come as an array. */
  multiple?: true;
}

/** A command's flags, by long name. */
export type Flags = Record<string, Flag>;

/** The values of the flags that were given. */
export type FlagValues<F extends Flags> = {
  [Name in keyof F]?: F[Name] extends { multiple: true } ? string[] : F[Name] extends { value: string } ? string : true;
};

/** One command of `seicento`. */
export interface Command<F extends Flags = Flags> {
  /** The operands' names. One in square brackets is optional, and one with `...` may be repeated. */
  operands: string[];
  flags: F;
  /** Does the work and returns the exit status. */
  run(operands: string[], flags: FlagValues<F>): number | Promise<number>;
}

/** Returns `command`, with the types of its flag values worked out from its flags. */
export function defineCommand<const F extends Flags>(command: Command<F>): Command {
  return command as Command;
}

function checkOperands(names: string[], operands: string[]): void {
  const missing = names.slice(operands.length).find((name) => !name.startsWith("["));
  if (missing) throw new UsageError(`${missing} is missing.`);
  if (operands.length > names.length && !names.at(-1)?.includes("...")) {
    throw new UsageError(`Unexpected argument ${visible(operands[names.length])}.`);
  }
}

/** Splits a command's arguments into operands and flags, refusing any it does not take. */
export function parseArguments(command: Command, args: string[]): { operands: string[]; flags: FlagValues<Flags> } {
  const known = new Map(Object.entries(command.flags));
  const options = Object.fromEntries(
    [...known].map(([name, { value, short }]) => [
      name,
      { type: value ? "string" : "boolean", ...(short && { short }) } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const flags: Record<string, string | string[] | true> = {};
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    const flag = known.get(name);
    if (!flag) {
      const spellings = [...known.keys()].map((candidate) => `--${candidate}`);
      throw new UsageError(`Unknown option ${visible(rawName)}.${didYouMean(rawName, spellings)}`);
    }
    if (!flag.value && value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    if (flag.value && (!value || (!inlineValue && value.startsWith("-")))) {
      throw new UsageError(`${rawName} needs a value: ${rawName} ${flag.value}.`);
    }
    if (flag.multiple) ((flags[name] ??= []) as string[]).push(value!);
    else if (name in flags) throw new UsageError(`${rawName} is given twice.`);
    else flags[name] = value ?? true;
  }
  checkOperands(command.operands, positionals);
  return { operands: positionals, flags: flags as FlagValues<Flags> };
}
