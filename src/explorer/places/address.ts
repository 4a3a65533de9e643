import type { Domain } from "../../domain/domain.js";
import { ModuleNamespace } from "../../program/modules/module-namespace.js";
import { Process } from "../../program/process.js";
import { whatIs } from "../../program/queries/what-is.js";
import { attempt } from "../../support/errors.js";
import type { AddressView } from "../messages.js";
import { addressLiteral, type Place } from "../place.js";
import { plainText } from "../text.js";

const SHF_EXECINSTR = 4;
const PF_X = 1;

/** A domain, what to call it, and the TypeScript that gives it. */
export interface NamedDomain {
  readonly domain: Domain;
  readonly name: string;
  readonly code: string;
}

function holdsCode(domain: Domain, address: bigint): boolean {
  if (domain instanceof Process) return domain.stackHost.isCode(address);
  const file = domain.namespace instanceof ModuleNamespace ? domain.namespace : null;
  if (!file?.elf) return false;
  const holds = (start: bigint, size: bigint): boolean => address >= start && address < start + size;
  const { sections, loadSegments } = file.elf;
  if (sections.length === 0)
    return loadSegments.some((load) => load.flags & PF_X && holds(load.address, load.memorySize));
  return sections.some((section) => section.flags & SHF_EXECINSTR && holds(section.loadAddress, section.size));
}

function meaningOf({ domain, name }: NamedDomain, address: bigint, index: number): AddressView["meanings"][number] {
  const orElse = <Fact>(find: () => Fact, fallback: Fact): Fact => attempt(find, () => fallback);
  const description = attempt(
    () => whatIs(domain, address).description,
    (error) => error.message,
  );
  const hasBytes = orElse(() => domain.memory.read(address, 1).length > 0, false);
  const hasCode = hasBytes && orElse(() => holdsCode(domain, address), false);
  const source = hasCode ? orElse(() => domain.sourceAt(address), null) : null;
  const place = source ? `, at ${source.file.split("/").at(-1)}:${source.line}` : "";
  return { domain: index, where: plainText(name), description: plainText(description + place), hasBytes, hasCode };
}

/** What an address is in each of the domains that it may belong to. */
export function addressPlace(domains: readonly NamedDomain[], address: bigint): Place {
  const calls = domains.map((named) => `whatIs(${named.code}, ${addressLiteral(address)})`);
  return {
    kind: "address",
    code: calls.length === 1 ? calls[0] : `[${calls.join(", ")}]`,
    view: () => ({ kind: "address", meanings: domains.map((named, index) => meaningOf(named, address, index)) }),
  };
}
