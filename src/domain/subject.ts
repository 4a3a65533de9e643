// Whatever takes a domain takes an ELF file too. This is how the layers under `ElfFile` know one.
import { wrongArgument } from "../support/arguments.js";
import { Domain } from "./domain.js";

/** A file that stands for its domain wherever one is wanted. `ElfFile` is one. */
export abstract class ProgramFile {
  /** The program as it would be loaded. */
  abstract get domain(): Domain;
  /** The file's own bytes, addressed by their offsets. */
  abstract get structure(): Domain;
}

/** A domain, or an `ElfFile`, which stands for its `domain`. */
export type DomainOrFile = Domain | ProgramFile;

/** The domain that `subject` is or stands for, or null. */
export function asDomain(subject: unknown): Domain | null {
  if (subject instanceof ProgramFile) return subject.domain;
  return subject instanceof Domain ? subject : null;
}

/** The domain that `caller` was given, itself or as an ELF file. */
export function domainIn(caller: string, subject: unknown): Domain {
  const domain = asDomain(subject);
  if (domain) return domain;
  throw wrongArgument(caller, "a domain first, such as a core or an ELF file", subject);
}
