import { unqualified } from "../../ctypes/equality.js";
import { byWrittenTag, declaration, isAnonymous, writtenName } from "../../ctypes/spelling.js";
import type { CType } from "../../ctypes/types.js";
import { cached } from "../../support/lazy.js";
import type { ExportedSymbol } from "./interface.js";

const MOST_TYPE_PARTS = 1000;

/** A symbol that both libraries export, but differently. */
export interface SymbolChange {
  readonly name: string;
  readonly what: readonly ("version" | "default" | "kind" | "size" | "prototype")[];
  readonly before: ExportedSymbol;
  readonly after: ExportedSymbol;
}

/** How two interfaces differ. */
export interface InterfaceChanges {
  readonly added: readonly ExportedSymbol[];
  readonly removed: readonly ExportedSymbol[];
  readonly changed: readonly SymbolChange[];
}

/** Whether the spelling of `type` would have a struct, union or enum with no tag in it. */
function mentionsAnonymous(type: CType): boolean {
  let found = false;
  declaration(type, "", (tagged) => {
    found ||= isAnonymous(tagged);
    return byWrittenTag(tagged);
  });
  return found;
}

/** A type as its callers see it: without the names of parameters, or qualifiers on the parameters themselves. */
function signature(root: CType): string {
  let budget = MOST_TYPE_PARTS;
  const spell = (type: CType): string => {
    if (budget-- <= 0) return "";
    switch (type.kind) {
      case "function": {
        const parameters = type.parameters.map((parameter) => spell(unqualified(parameter.type)));
        return `(${parameters.join()}${type.variadic && type.prototyped ? "..." : ""})${spell(type.target)}`;
      }
      case "pointer":
        return type.sigil + spell(type.target);
      case "array":
        return `[${type.length}]${spell(type.target)}`;
      case "qualified":
        return type.qualifier === "restrict" ? spell(type.target) : `${type.qualifier} ${spell(type.target)}`;
      case "typedef":
        // What a typedef stands for counts, but an untagged struct has no other name.
        return mentionsAnonymous(type.target) ? type.name : spell(type.target);
      default:
        return writtenName(type);
    }
  };
  return spell(root);
}

function changeOf(before: ExportedSymbol, after: ExportedSymbol): SymbolChange {
  const differs = {
    version: before.version !== after.version,
    default: before.isDefault !== after.isDefault,
    kind: before.kind !== after.kind,
    size: before.kind === after.kind && before.size !== after.size,
    prototype: before.type && after.type && signature(before.type) !== signature(after.type),
  };
  const what = (Object.keys(differs) as (keyof typeof differs)[]).filter((aspect) => differs[aspect]);
  return { name: after.name, what, before, after };
}

/** Pairs symbols by name and version, then any that are left by name alone. */
export function interfaceChanges(before: Iterable<ExportedSymbol>, after: Iterable<ExportedSymbol>): InterfaceChanges {
  const [removed, added] = [new Set(before), new Set(after)];
  const changed: SymbolChange[] = [];
  const pairBy = (keyOf: (symbol: ExportedSymbol) => string): void => {
    const waiting = new Map<string, ExportedSymbol[]>();
    for (const symbol of removed) cached(waiting, keyOf(symbol), () => []).push(symbol);
    for (const symbol of added) {
      const old = waiting.get(keyOf(symbol))?.pop();
      if (!old) continue;
      removed.delete(old);
      added.delete(symbol);
      changed.push(changeOf(old, symbol));
    }
  };
  pairBy(({ name, version }) => `${name}\0${version ?? ""}`);
  pairBy(({ name, isDefault }) => `${name}\0${isDefault}`);
  pairBy(({ name }) => name);
  return { added: [...added], removed: [...removed], changed: changed.filter(({ what }) => what.length > 0) };
}
