import type { Namespace } from "../ctypes/namespace.js";
import { Domain } from "../domain/domain.js";
import type { AddressSpace } from "../memory/address-space.js";

/** Pairs a namespace, or a domain's, with an address space, or a domain's. */
export function mkdom(names: Namespace | Domain, bytes: AddressSpace | Domain): Domain {
  return new Domain(namespaceOf(names), spaceOf(bytes));
}

/** @internal Cinquecento takes a domain wherever it takes a namespace. */
export function namespaceOf(subject: Namespace | Domain): Namespace {
  return subject instanceof Domain ? subject.namespace : subject;
}

/** @internal Cinquecento takes a domain wherever it takes an address space. */
export function spaceOf(subject: AddressSpace | Domain): AddressSpace {
  return subject instanceof Domain ? subject.memory : subject;
}
