import type { Namespace } from "../ctypes/namespace.js";
import { Domain } from "../domain/domain.js";
import { asDomain, type DomainOrFile } from "../domain/subject.js";
import type { AddressSpace } from "../memory/address-space.js";

/** Pairs a namespace, or a domain's, with an address space, or a domain's. */
export function mkdom(names: Namespace | DomainOrFile, bytes: AddressSpace | DomainOrFile): Domain {
  return new Domain(namespaceOf(names), spaceOf(bytes));
}

/** @internal Cinquecento takes a domain wherever it takes a namespace. */
export function namespaceOf(subject: Namespace | DomainOrFile): Namespace {
  return asDomain(subject)?.namespace ?? (subject as Namespace);
}

/** @internal Cinquecento takes a domain wherever it takes an address space. */
export function spaceOf(subject: AddressSpace | DomainOrFile): AddressSpace {
  return asDomain(subject)?.memory ?? (subject as AddressSpace);
}
