// Works out the TypeScript that gives an output's subject, and which domains its addresses belong to.
import { types } from "node:util";
import { Table } from "../collections/table.js";
import { depictionOf } from "../display/depictions.js";
import { Domain } from "../domain/domain.js";
import { asDomain } from "../domain/subject.js";
import { asValue, Value } from "../domain/value.js";
import { Frame } from "../program/stack/frame.js";
import { Thread } from "../program/thread.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { ElfFile } from "../targets/elf-file.js";
import { homeOf } from "../targets/table-homes.js";
import { addressCode, literal } from "./place.js";
import { threadCode } from "./places/stack.js";

/** Code that would make a program run on if it were run again. */
const RESUMES = /\bawait\b|\.(cont|runTo|step\w*|next|finish|wait|stop)\(|\blaunch\(/;
const MOST_DOMAINS = 4;

/** An expression, in a form that `.name` can follow. A call of a plain function says what it calls, and on what. */
export interface Expression {
  readonly text: string;
  readonly callee?: string;
  readonly argument?: Expression;
}

/** The expressions whose values a cell shows. */
export interface ShownExpressions {
  readonly result: Expression | null;
  readonly displays: readonly (Expression | null)[];
}

/** What the explorer needs to know of the session that runs cells. */
export interface SessionFacts {
  variables(): Iterable<[name: string, value: unknown]>;
  shownExpressions(code: string): Promise<ShownExpressions>;
}

/** A cell that has run, and how many times it has called `display`. */
export interface Cell {
  readonly code: string;
  displays: number;
}

/** Which of a cell's outputs one is: its result, the nth that it displayed, or a later update. */
export type Position = "result" | number | "update";

/** The domain that `holder` belongs to, with the code that leads there from it. */
export function domainOf(holder: unknown): { domain: Domain; suffix: string } | null {
  if (holder instanceof Domain) return { domain: holder, suffix: "" };
  if (holder instanceof Value) return { domain: holder.domain, suffix: ".domain" };
  if (holder instanceof Thread) return { domain: holder.process, suffix: ".process" };
  if (holder instanceof Frame) return { domain: holder.thread.process, suffix: ".thread.process" };
  const domain = attempt(
    () => asDomain(holder),
    () => null,
  );
  return domain && { domain, suffix: ".domain" };
}

/** The code that leads from `holder` to `domain`, or null. */
export function wayTo(domain: Domain, holder: unknown): string | null {
  const own = domainOf(holder);
  if (own?.domain === domain) return own.suffix;
  return holder instanceof ElfFile && holder.structure === domain ? ".structure" : null;
}

/** Where an output came from. The names are those that held when it was shown, as they will when it is run again. */
export class Origin {
  /** What the output shows, or for a picture what that was made from. */
  readonly subject: unknown;
  readonly #maker: string | undefined;
  readonly #name: string | undefined;
  /** The variables that hold domains and ELF files. */
  readonly #programs: [string, unknown][] = [];
  readonly #mentioned = new Set<Domain>();
  /** The domain of the file that the subject is part of. */
  readonly #home: Domain | undefined;
  #code: string | undefined;

  constructor(
    shown: object,
    private readonly session: SessionFacts,
    private readonly cell: Cell,
    private readonly position: Position,
  ) {
    const depiction = depictionOf(shown);
    this.subject = depiction?.of ?? shown;
    this.#maker = depiction?.of ? depiction.view : undefined;
    const words = new Set(cell.code.match(/[\p{ID_Continue}$]+/gu));
    for (const [name, value] of session.variables()) {
      // Every cell changes the names of its own results.
      if (/^_\d*$/.test(name)) continue;
      if (value === this.subject) this.#name ??= name;
      // Even `instanceof` would run a trap of the user's.
      if (types.isProxy(value)) continue;
      if (value instanceof Domain || value instanceof ElfFile) this.#programs.push([name, value]);
      const domain = words.has(name) && domainOf(value)?.domain;
      if (domain) this.#mentioned.add(domain);
    }
    const home = shown instanceof Table ? homeOf(shown) : shown;
    if (home instanceof ElfFile) {
      this.#programs.push([`openElf(${literal(home.path)})`, home]);
      this.#home = domainOf(home)?.domain;
    }
  }

  /** For a subject that does not say where it belongs: the domains that its cell names, or else those with names. */
  get likelyDomains(): Domain[] {
    if (this.#home) return [this.#home];
    if (this.#mentioned.size > 0) return [...this.#mentioned].slice(0, MOST_DOMAINS);
    // A cell that opens a file and gives it no name is about none of the others.
    if (/\bopen\w*\(/.test(this.cell.code)) return [];
    const domains = this.#programs.flatMap(([, program]) => domainOf(program)?.domain ?? []);
    return [...new Set(domains)].slice(-MOST_DOMAINS);
  }

  /** The code that gives `domain` from a variable, or null. */
  nameOf(domain: Domain): string | null {
    const names = this.#programs.flatMap(([name, program]) => {
      const way = wayTo(domain, program);
      return way === null ? [] : name + way;
    });
    return names.find((name) => !name.includes(".")) ?? names[0] ?? null;
  }

  /** The code that gives the subject. Throws if there is none. */
  async code(): Promise<string> {
    this.#code ??= this.#name ?? (await this.#expression()) ?? this.#byAddress();
    if (this.#code) return this.#code;
    throw new SeicentoError("No code is known for this. Keep it in a variable, and end a cell with that variable");
  }

  async #expression(): Promise<string | undefined> {
    const { cell, position } = this;
    if (position === "update" || cell.code.startsWith("%%")) return undefined;
    const { result, displays } = await this.session.shownExpressions(cell.code);
    // If a loop or a function displayed anything, then there is no telling which call made which output.
    const shown = position === "result" ? result : displays.length === cell.displays ? displays[position] : null;
    const expression = !this.#maker ? shown : shown?.callee === this.#maker ? shown.argument : null;
    return expression && !RESUMES.test(expression.text) ? expression.text : undefined;
  }

  #byAddress(): string | undefined {
    const { subject } = this;
    const value = asValue(subject);
    const domain = domainOf(value ?? subject)?.domain;
    const name = domain && this.nameOf(domain);
    if (!name) return undefined;
    if (subject instanceof Domain) return name;
    if (subject instanceof Thread) return threadCode(name, subject) ?? undefined;
    if (subject instanceof Frame) return threadCode(name, subject.thread)?.concat(`.backtrace().at(${subject.index})`);
    return (value && addressCode(name, value)) ?? undefined;
  }
}
