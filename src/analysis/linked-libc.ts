import { SHT } from "../elf/constants.js";
import type { Process } from "../program/process.js";

/** Whether a program is static and stripped, so that nothing names the functions of the C library that is in it. */
export function hasNamelessLibc({ target }: Process): boolean {
  const modules = target.modules();
  if (modules.some(({ name }) => /^(libc[-.]|ld-musl)/.test(name))) return false;
  const program = modules.find(({ isExecutable }) => isExecutable);
  return Boolean(program?.elf && !program.elf.sectionOfType(SHT.SYMTAB) && !program.debugFile);
}
