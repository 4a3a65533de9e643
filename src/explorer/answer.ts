// Follows a request's path, and puts its question to the place at the end.
import type { Domain } from "../domain/domain.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import type { Jump, Query, Request } from "./messages.js";
import { type Origin, wayTo } from "./origin.js";
import { DOMAIN, noSuchPart, type Place, SUBJECT, UNKNOWN } from "./place.js";
import { addressPlace, type NamedDomain } from "./places/address.js";
import { domainBytes, memoryPlace } from "./places/bytes.js";
import { codeAt } from "./places/code.js";
import { addressIn, countIn, queryIn, textIn } from "./requests.js";

const MOST_BYTES = 16_384;

/** What a handle stands for. */
export interface Held {
  readonly place: Place;
  readonly origin: Origin;
  readonly domains: readonly Domain[];
}

/** A place, and those on the way to it. */
class Walk {
  readonly #origin: Origin;
  readonly #places: Place[];
  domains: readonly Domain[];

  constructor({ place, origin, domains }: Held) {
    this.#origin = origin;
    this.#places = [place];
    this.domains = domains;
  }

  get place(): Place {
    return this.#places.at(-1)!;
  }

  take(step: string | Jump): void {
    const next = typeof step === "string" ? this.place.step?.(step) : this.#jump(step);
    if (!next) throw noSuchPart();
    this.#places.push(next);
    if (next.domains?.length) this.domains = next.domains;
  }

  /** The code of the place, or of the rows of it that a query finds. */
  code(query: Query): string {
    let code = this.place.codeOfRows?.(query) ?? this.place.code;
    if (code.includes(DOMAIN)) code = code.split(DOMAIN).join(this.#named(this.domains[0]).code);
    if (code.includes(UNKNOWN)) throw new SeicentoError("No code is known for this");
    return code;
  }

  #jump(jump: Jump): Place {
    const address = addressIn(jump.address);
    const domains = this.domains.map((domain) => this.#named(domain));
    if (domains.length === 0) throw new SeicentoError("No program is known for this. Keep the program in a variable");
    const named = domains[countIn(jump.domain ?? 0, "a domain", domains.length - 1)];
    if (jump.to === "address") return addressPlace(jump.domain === undefined ? domains : [named], address);
    if (jump.to === "code") return codeAt(named, address);
    return memoryPlace(named, address, countIn(jump.length ?? 0, "a length"));
  }

  #named(domain: Domain): NamedDomain {
    const name = this.#origin.nameOf(domain);
    if (name) return { domain, name, code: name };
    for (const { subject, code } of [{ subject: this.#origin.subject, code: SUBJECT }, ...this.#places]) {
      const way = wayTo(domain, subject);
      if (way !== null) return { domain, name: domain.title, code: code + way };
    }
    return { domain, name: domain.title, code: UNKNOWN };
  }
}

function addressOfSymbol(domain: Domain, name: string): string {
  const { address } = domain.variable(name);
  if (address === null) throw new SeicentoError("That symbol is not in memory");
  return hex(address);
}

/** The answer to a request. Code in it may hold `SUBJECT`. */
export function answer(held: Held, { path, ask, question }: Request): unknown {
  const walk = new Walk(held);
  for (const step of path) walk.take(step);
  const { place } = walk;
  const [domain] = walk.domains;
  const given = question as Record<string, unknown>;
  if (ask === "view") return place.view();
  if (ask === "code") return walk.code(queryIn(given));
  if (ask === "children" && place.children) return place.children();
  if (ask === "rows" && place.rows) return place.rows(queryIn(given), countIn(given.start, "a start"));
  if (ask === "csv" && place.csv) return place.csv(queryIn(given), countIn(given.start, "a start"));
  if (ask === "find" && domain) return addressOfSymbol(domain, textIn(given.name, "a name"));
  if (ask === "bytes" && (place.bytes || domain)) {
    const [address, length] = [addressIn(given.address), countIn(given.length, "a length", MOST_BYTES)];
    return place.bytes?.(address, length) ?? domainBytes(domain.memory, address, length);
  }
  throw new SeicentoError("That cannot be asked of this part");
}
