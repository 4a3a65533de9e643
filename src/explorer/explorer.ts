import { randomUUID } from "node:crypto";
import { subjectOf } from "../display/depictions.js";
import { jsonSize } from "../display/render/html.js";
import type { MimeBundle } from "../display/render/output.js";
import { asValue } from "../domain/value.js";
import { attempt, messageOf, SeicentoError } from "../support/errors.js";
import { visible } from "../support/text.js";
import { answer, type Held } from "./answer.js";
import { staleness } from "./freshness.js";
import { EXPLORER_MIME, type Handle, MESSAGES_VERSION, type Reply } from "./messages.js";
import { type Cell, Origin, type Position, type SessionFacts } from "./origin.js";
import { SUBJECT } from "./place.js";
import { outputPlace } from "./places/index.js";
import { checkRequest } from "./requests.js";

/** How many outputs stay explorable. Without a front end that releases handles, they would only hold memory. */
const MOST_HANDLES = { watched: 500, unwatched: 32 };
const LARGEST_REPLY = 4 * 2 ** 20;

interface Entry extends Held {
  readonly displayId: string | undefined;
  staleness(): string | null;
}

/** Gives outputs handles, and answers questions about what they show. It only ever reads. */
export class Explorer {
  readonly #facts: SessionFacts;
  readonly #session = randomUUID();
  /** The one used longest ago comes first. */
  readonly #entries = new Map<number, Entry>();
  #lastId = 0;
  #isWatched = false;
  #cell: Cell = { code: "", displays: 0 };

  constructor(facts: SessionFacts) {
    this.#facts = facts;
  }

  /** Notes the code of the cell whose outputs come next. */
  beginCell(code: string): void {
    this.#cell = { code, displays: 0 };
  }

  /** `bundle` with a handle, if it is one of our views and there is more to explore. */
  offer(bundle: MimeBundle, as: "result" | "display" | "update", displayId?: string): MimeBundle {
    const position: Position = as === "display" ? this.#cell.displays++ : as;
    if (as === "update") {
      for (const [id, entry] of this.#entries) if (entry.displayId === displayId) this.#entries.delete(id);
    }
    const entry = attempt(
      () => this.#entryFor(bundle, position, displayId),
      // The view itself says what cannot be read.
      () => null,
    );
    if (!entry) return bundle;
    const id = ++this.#lastId;
    this.#entries.set(id, entry);
    const most = this.#isWatched ? MOST_HANDLES.watched : MOST_HANDLES.unwatched;
    if (this.#entries.size > most) this.#entries.delete(this.#entries.keys().next().value!);
    const handle: Handle = { version: MESSAGES_VERSION, session: this.#session, id, kind: entry.place.kind };
    return { ...bundle, [EXPLORER_MIME]: handle };
  }

  /** Answers a `Request` or a `Release`, which may be malformed. Never rejects. */
  async reply(message: unknown): Promise<Reply> {
    try {
      return await this.#reply(message);
    } catch (error) {
      // A table's rows may come from a function of the user's, which can throw anything.
      return { problem: visible(messageOf(error)).slice(0, 1000) };
    }
  }

  async #reply(message: unknown): Promise<Reply> {
    const request = checkRequest(message);
    this.#isWatched = true;
    const isOurs = request.session === this.#session;
    if ("release" in request) {
      if (isOurs) for (const id of request.release) this.#entries.delete(id);
      return { answer: this.#entries.size };
    }
    if (!isOurs) return { problem: "This was shown by an earlier run of the kernel.", isFinal: true };
    const entry = this.#entries.get(request.id);
    if (!entry) return { problem: "The kernel no longer holds what this shows.", isFinal: true };
    this.#entries.delete(request.id);
    const stale = entry.staleness();
    this.#entries.set(request.id, entry);
    if (stale) return { problem: stale, isFinal: true };

    let found = answer(entry, request);
    if (request.ask === "code" && typeof found === "string" && found.includes(SUBJECT))
      found = found.split(SUBJECT).join(await entry.origin.code());
    if (jsonSize(found) > LARGEST_REPLY) throw new SeicentoError("The answer is over the limit of 4 MiB");
    return { answer: found };
  }

  #entryFor(bundle: MimeBundle, position: Position, displayId: string | undefined): Entry | null {
    const shown = subjectOf(bundle);
    const place = shown && outputPlace(shown, bundle);
    if (!place) return null;
    const origin = new Origin(shown, this.#facts, this.#cell, position);
    const domains = place.domains?.length ? place.domains : origin.likelyDomains;
    return { place, origin, domains, displayId, staleness: staleness(domains, asValue(origin.subject)) };
  }
}
