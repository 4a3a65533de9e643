import { Namespace } from "../../ctypes/namespace.js";
import { TypeLinks } from "../../ctypes/type-links.js";
import { isType, type CType, type StructType } from "../../ctypes/types.js";
import { asDomain, type DomainOrFile } from "../../domain/subject.js";
import { notConstructible, toCount } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { checkOptions } from "../../support/options.js";
import { plural, visible } from "../../support/text.js";
import { cardsToDot, type Card } from "../render/card-graph.js";
import { dotImage } from "../render/graphviz.js";
import { h, styled, type Html } from "../render/html.js";
import { INK, PROSE } from "../render/palette.js";
import type { Rendering } from "../render/picture.js";
import { lines, note, shorten, stack, titleLine } from "../render/pieces.js";

const MOST_DRAWN = { types: 30, arrows: 70, characters: 30 };

/** What `typeGraph` includes. */
export interface TypeGraphOptions {
  /** Only this type and those it reaches. */
  readonly from?: CType | string;
  /** How many pointers to follow from there; by default, all. */
  readonly depth?: number;
}

/** A pointer from one struct or union to another, held in `member`. */
export interface TypeEdge {
  readonly from: CType;
  readonly member: string;
  readonly to: CType;
}

/** The members of a struct, grouped by the struct they point to. */
function membersByTarget(links: TypeLinks, struct: StructType): Map<StructType, string[]> {
  const members = new Map<StructType, string[]>();
  for (const { member, to } of links.linksOf(struct)) cached(members, to, () => []).push(member);
  return members;
}

/** A card for each struct, with a row for each of the others that it points to. */
function cardsOf(links: TypeLinks, structs: readonly StructType[], root: StructType | null): Card[] {
  const indexes = new Map(structs.map((struct, index) => [struct, index]));
  return structs.map((struct) => ({
    title: links.nameOf(struct),
    isRoot: struct === root,
    rows: [...membersByTarget(links, struct)]
      .filter(([to]) => indexes.has(to))
      .map(([to, members]) => ({ text: members.join(", "), to: indexes.get(to) })),
  }));
}

/** The cards that fit in a picture: the first ones if there is a root, or else the best connected. */
function drawable(cards: readonly Card[]): Card[] {
  const degrees = cards.map(({ rows }) => rows.length);
  for (const { rows } of cards) for (const { to } of rows) degrees[to!]++;
  const order = cards.map((_, index) => index);
  if (cards.length > MOST_DRAWN.types && !cards[0].isRoot) order.sort((a, b) => degrees[b] - degrees[a]);
  for (let count = MOST_DRAWN.types; ; count--) {
    const kept = order.slice(0, count);
    const drawn = kept.map((index) => {
      const { title, rows, isRoot } = cards[index];
      const shown = rows
        .filter(({ to }) => kept.includes(to!))
        .map(({ text, to }) => ({ text: shorten(text, MOST_DRAWN.characters), to: kept.indexOf(to!) }));
      const rest = shown.length < rows.length ? [{ text: `… ${rows.length - shown.length} more` }] : [];
      return { title: shorten(title, MOST_DRAWN.characters), isRoot, rows: [...shown, ...rest] };
    });
    if (drawn.flatMap(({ rows }) => rows).filter((row) => "to" in row).length <= MOST_DRAWN.arrows) return drawn;
  }
}

function render(cards: readonly Card[], edgeCount: number, draw: typeof dotImage): Rendering {
  const facts = `${plural(cards.length, "type")}, ${plural(edgeCount, "pointer")}`;
  const heading = lines([titleLine("Type graph", facts)]);
  if (!cards.length) return stack(heading, note("There is no struct or union to draw."));
  const listing = lines(
    cards.flatMap(({ title, rows }): Html[] => [
      styled(INK.strong, title),
      ...rows.map(({ text, to }) => [`  ${text} -> `, styled(INK.type, cards[to!].title)]),
    ]),
  );
  const drawn = drawable(cards);
  const which = `${drawn.length} ${cards[0].isRoot ? "nearest" : "best connected"}`;
  const advice = "Narrow it with { from, depth }; the list and .dot have them all.";
  return {
    text: stack(heading, listing).text,
    html: [
      heading.html,
      draw(cardsToDot(drawn), `A graph of ${facts}, which are listed below`),
      drawn.length < cards.length && note(`The picture has the ${which} types. ${advice}`).html,
      h("details", {}, h("summary", { style: `${PROSE};cursor:pointer` }, "As a list"), listing.html),
    ],
  };
}

/** Which structs and unions point to which. Only its picture is ever cut short. */
export class TypeGraph {
  /** The structs and unions. */
  readonly nodes: readonly CType[];
  /** The pointers between them. */
  readonly edges: readonly TypeEdge[];
  /** @internal The name of each node. */
  readonly labels: readonly string[];
  readonly #cards: readonly Card[];
  #rendering: Rendering | undefined;

  /** @internal */
  constructor(links: TypeLinks, structs: readonly StructType[], root: StructType | null) {
    if (!(links instanceof TypeLinks)) throw notConstructible("TypeGraph", "typeGraph()");
    const included = new Set(structs);
    this.nodes = structs;
    this.labels = structs.map((struct) => links.nameOf(struct));
    this.edges = structs.flatMap((from) =>
      links.linksOf(from).flatMap((link) => (included.has(link.to) ? { from, ...link } : [])),
    );
    this.#cards = cardsOf(links, structs, root);
  }

  /** The graph in Graphviz's DOT language. */
  get dot(): string {
    return cardsToDot(this.#cards);
  }

  /** @internal Graphviz runs only when the graph is shown. */
  get rendering(): Rendering {
    return (this.#rendering ??= render(this.#cards, this.edges.length, dotImage));
  }

  /** The graph as plain text. */
  toString(): string {
    return render(this.#cards, this.edges.length, () => null).text;
  }
}

/** The graph of pointers between the structs and unions of a namespace, or those that one type reaches. */
export function typeGraph(subject: Namespace | DomainOrFile | CType, options: TypeGraphOptions = {}): TypeGraph {
  checkOptions("typeGraph", options, ["from", "depth"]);
  const source = asDomain(subject)?.namespace ?? subject;
  if (!(source instanceof Namespace) && !isType(source))
    throw new SeicentoError("typeGraph() needs a namespace, a domain, an ELF file or a type");
  if (isType(source) && options.from !== undefined)
    throw new SeicentoError("typeGraph() starts from the type it is given, so leave out { from }");
  const { from, depth = Infinity } = options;
  const links = new TypeLinks();
  if (source instanceof Namespace && from === undefined) {
    if (depth !== Infinity) throw new SeicentoError('A depth needs a start, as in { from: "struct node", depth: 2 }');
    return new TypeGraph(links, links.reach(links.structsIn(source)), null);
  }
  const start = isType(source) ? source : isType(from) ? from : source.type(from!);
  const root = links.structOf(start, ["pointer", "array"]);
  if (!root) throw new SeicentoError(`A type graph starts from a defined struct or union, not ${visible(start.name)}`);
  return new TypeGraph(links, links.reach([root], depth === Infinity ? depth : toCount(depth, "depth")), root);
}
