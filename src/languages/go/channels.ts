import type { CType } from "../../ctypes/types.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { checkedCount, fieldOf, findField, targetOf, valueAt } from "../layout.js";
import { typeDescribedBy } from "./interfaces.js";

/** In some versions the entries of a channel's queues of goroutines point to its element type. */
function declaredElement(channel: CType): CType | undefined {
  const element = findField(targetOf(fieldOf(channel, "recvq.first").type), "elem")?.type.resolved;
  return element?.kind === "pointer" && element.target.knownSize !== null ? element.target : undefined;
}

/** A channel reads as the elements in its buffer, in the order in which they will be received. */
export function readChannel(value: Value): Reading {
  const channel = targetOf(value.type);
  const names = ["qcount", "dataqsiz", "recvx", "buf", "elemsize", "closed", "elemtype"];
  const [count, capacity, first, buffer, size, closed, descriptor] = names.map((name) => fieldOf(channel, name));
  const read = (field: typeof count): bigint => word(value.deref().member(field));
  const elementType = declaredElement(channel);
  return {
    kind: "sequence",
    elementType,
    length() {
      if (word(value) === 0n) return 0;
      checkRule(read(count) <= read(capacity), "its length is more than its capacity");
      return checkedCount(read(count));
    },
    at(index) {
      const address = read(buffer) + ((read(first) + BigInt(index)) % read(capacity)) * read(size);
      return valueAt(value.domain, address, elementType ?? typeDescribedBy(value.deref().member(descriptor)));
    },
    note: () => (word(value) === 0n ? "nil" : `capacity ${read(capacity)}${read(closed) ? ", closed" : ""}`),
  };
}
