// Answers the checker's questions about a cell from the session's live values, declaring only the structs that it reaches.
import { Table } from "../../collections/table.js";
import type { Namespace } from "../../ctypes/namespace.js";
import { isStruct, type CType, type StructType } from "../../ctypes/types.js";
import { LinkedList, nodeTypeOf } from "../../domain/lists.js";
import { Process } from "../../program/process.js";
import { Frame } from "../../program/stack/frame.js";
import { Thread } from "../../program/thread.js";
import { cached } from "../../support/lazy.js";
import { GdbTarget } from "../../targets/gdb/gdb-target.js";
import { follow, pointee, quietly, type Shape, shapeOf, type Variables } from "../completion/follow.js";
import { isInstance, peekProperty } from "../completion/peek.js";
import type { Path } from "../completion/site.js";
import { globalsAmong } from "../words.js";
import { contentsDeclaration, contentsType } from "./contents-types.js";
import { type Answers, type DeclaredStruct, type Questions, STRUCT_MARK } from "./questions.js";
import { Identifiers, memberNames, structDeclaration, type StructNamer, viewType } from "./view-types.js";

/** A common word such as `parent` can lead a long way through a kernel. Structs past this many are `any`. */
const MOST_STRUCTS = 48;
const MOST_ELEMENTS = 1000;

/** A struct that the checker has been told of. It is held weakly, since it keeps all of its program's debug info alive. */
interface KnownStruct {
  id: string;
  name: string;
  struct: WeakRef<StructType>;
  /** Set if this is the struct as `contents` gives it, which depends on the other types of its program. */
  namespace?: WeakRef<Namespace>;
}

/** Names the structs in the answers for one cell, and notes that they need declaring. */
interface Naming {
  view: StructNamer;
  contents(namespace: Namespace): StructNamer;
  words: ReadonlySet<string>;
}

/** Whether `path` takes a backtrace of a program that the cell may first let run on. */
function readsLiveStack(path: Path, variables: Variables): boolean {
  if (!("of" in path)) return false;
  if (readsLiveStack(path.of, variables)) return true;
  if (path.kind !== "call" || path.method !== "backtrace") return false;
  let owner = follow(path.of, variables);
  if (isInstance(owner, Frame)) owner = owner.thread;
  if (isInstance(owner, Thread)) owner = owner.process;
  return !isInstance(owner, Process) || isInstance(owner, GdbTarget);
}

/** Whether `path` has a template with an interpolation whose type had to be guessed. */
function hasGuessedHole(path: Path, variables: Variables): boolean {
  if (!("of" in path)) return false;
  const isGuessed = path.kind === "template" && path.template.holes.some((hole) => !shapeOf(follow(hole, variables)));
  return isGuessed || hasGuessedHole(path.of, variables);
}

function declarationOf(struct: StructType, known: KnownStruct, { view, contents, words }: Naming): string | null {
  const isWanted = (member: string): boolean => words.has(member);
  if (!known.namespace) return structDeclaration(struct, known, view, isWanted);
  const namespace = known.namespace.deref();
  return namespace ? contentsDeclaration(struct, known.id, namespace, contents(namespace), isWanted) : null;
}

function typeOfShape({ form, type, domain: { namespace } }: Shape, naming: Naming): string | null {
  const contents = (): string => contentsType(type, namespace, naming.contents(namespace));
  if (form === "type") return null;
  if (form === "contents") return contents();
  const seen = viewType(type, naming.view);
  if (form === "value" && naming.words.has("contents")) return `TypedValue<${seen}, ${contents()}>`;
  if (seen === "any") return null;
  return form === "view" ? seen : form === "list" ? `TypedList<${seen}>` : `TypedValue<${seen}>`;
}

/** The types of a session's targets, as the checker knows them. */
export class TargetTypes {
  private readonly identifiers = new Identifiers(STRUCT_MARK);
  private readonly views = new WeakMap<StructType, KnownStruct>();
  private readonly contents = new WeakMap<StructType, KnownStruct>();
  private readonly byId = new Map<string, KnownStruct>();

  constructor(private readonly variables: Variables) {}

  /** It reads no value from a target. */
  answer({ expressions, variables, words, mustBeCertain }: Questions): Answers {
    const needed = new Set([...words].flatMap((word) => this.byId.get(word) ?? []));
    const idOf = (struct: StructType, name: string, namespace?: Namespace): string => {
      const known = this.know(struct, name, namespace);
      needed.add(known);
      return known.id;
    };
    const naming: Naming = {
      view: idOf,
      contents: (namespace) => (struct, name) => idOf(struct, name, namespace),
      words,
    };
    const ofVariables = variables.flatMap((name): [string, string][] => {
      const type = quietly(() => this.typeOfLiveValue(this.variables(name), naming));
      return type ? [[name, type]] : [];
    });
    return {
      expressions: expressions.map((path) => quietly(() => this.typeOfExpression(path, mustBeCertain, naming))),
      variables: new Map(ofVariables),
      ...this.declare(needed, naming),
      globals: globalsAmong(words),
    };
  }

  private know(struct: StructType, name: string, namespace?: Namespace): KnownStruct {
    return cached(namespace ? this.contents : this.views, struct, () => {
      const id = this.identifiers.next(struct, name);
      const known = { id, name, struct: new WeakRef(struct), namespace: namespace && new WeakRef(namespace) };
      this.byId.set(known.id, known);
      return known;
    });
  }

  /** `needed` grows while it is gone through, as members lead to more structs. */
  private declare(needed: Set<KnownStruct>, naming: Naming): Pick<Answers, "declarations" | "structs"> {
    let declarations = "";
    const structs: DeclaredStruct[] = [];
    for (const known of needed) {
      const struct = structs.length < MOST_STRUCTS ? known.struct.deref() : undefined;
      const text = struct && quietly(() => declarationOf(struct, known, naming));
      declarations += text || `type ${known.id} = any;\n`;
      if (text) structs.push({ id: known.id, name: known.name, members: memberNames(struct) ?? [] });
    }
    return { declarations, structs };
  }

  private typeOfExpression(path: Path, mustBeCertain: boolean, naming: Naming): string | null {
    if (mustBeCertain && readsLiveStack(path, this.variables)) return null;
    const shape = shapeOf(follow(path, this.variables));
    if (!shape || shape.form === "view") return null;
    // A guess can change the width of a number, but it cannot make one struct out of another.
    if (mustBeCertain && !isStruct(pointee(shape.type).resolved) && hasGuessedHole(path, this.variables)) return null;
    return typeOfShape(shape, naming);
  }

  private typeOfLiveValue(value: unknown, naming: Naming): string | null {
    if (typeof value === "bigint") return "bigint";
    const shape = shapeOf(value);
    if (shape) return typeOfShape(shape, naming);
    const nodes = isInstance<Table<unknown>>(value, Table) && nodeTypeOf(value);
    if (nodes) return `${isInstance(value, LinkedList) ? "TypedList" : "Table"}<${viewType(nodes, naming.view)}>`;
    const element = this.commonType(value);
    return element && `${viewType(element, naming.view)}[]`;
  }

  /** The type of the elements of an array of views, if they all have the same. */
  private commonType(array: unknown): CType | null {
    const length = isInstance(array, Array) ? (peekProperty(array, "length") as number) : 0;
    const shapes = Array.from({ length: Math.min(length, MOST_ELEMENTS) }, (_, at) => shapeOf(peekProperty(array, at)));
    const type = shapes[0]?.type;
    const isAlike = shapes.every((shape) => shape?.form === "view" && shape.type.resolved === type?.resolved);
    return type && isAlike ? type : null;
  }
}
