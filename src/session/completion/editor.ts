// Answers Tab and Shift+Tab, from the session's live values where they have a say and otherwise from the compiler.
import { builtinModules } from "node:module";
import type { CompilerClient } from "../compiler/client.js";
import type { Completions } from "../contract.js";
import { MAGIC_SUMMARIES } from "../magics/summaries.js";
import { magicOf } from "../magics/preprocess.js";
import type { Answers } from "../types/questions.js";
import type { TargetTypes } from "../types/target-types.js";
import type { SessionVariables } from "../variables.js";
import { completeFromTarget, describeFromTarget, endOfName } from "./assist.js";
import { completers } from "./completers.js";
import { completePath } from "./file-paths.js";
import { quietly } from "./follow.js";
import type { Site } from "./site.js";

/** The methods whose strings are C, and so never paths. */
const TAKES_C = /^(eval|type|findTypes|at|cast|containerOf|variable|symbol|field|breakAt|runTo|watch|disassemble)$/;

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

/** A cell as the compiler should see it, with every offset unchanged. `cBody` is set if the cursor is in C. */
function editedParts(code: string, cursor: number): { typescript: string; cBody?: string } {
  const magic = magicOf(code);
  const withoutMagics = (text: string): string => text.replace(/^(%time\b|%[a-z].*|![\w./~-]+ +[\w./~"'-].*)/gm, blank);
  if (!magic) return { typescript: withoutMagics(code) };
  const bodyStart = code.length - magic.body.length;
  if (["typescript", "time"].includes(magic.name))
    return { typescript: blank(code.slice(0, bodyStart)) + withoutMagics(magic.body) };
  if (magic.name !== "c") return { typescript: "" };
  const isInBody = cursor >= bodyStart && bodyStart > magic.argument.length;
  return { typescript: magic.argument, cBody: isInBody ? code.slice(bodyStart, cursor) : undefined };
}

/** Completes the name of a magic, or a path in a command. Null if the cursor is in neither. */
function completeMagic(code: string, cursor: number): Completions | null {
  const line = code.slice(code.lastIndexOf("\n", cursor - 1) + 1, cursor);
  if (/^%%?\w*$/.test(line)) {
    const names = [...MAGIC_SUMMARIES.keys()].filter((name) => name.startsWith(line));
    return { start: cursor - line.length, end: cursor, matches: names.map((text) => ({ text, kind: "magic" })) };
  }
  if (/^%cd /.test(line)) return completePath(line.replace(/^%cd +["']?/, ""), cursor, true);
  const isCommand = /^!([\w./~-]+ +(?![&|?=!])|[.~]*\/)/.test(line) || /^%%(ba)?sh\b/.test(code);
  return isCommand ? completePath(/[^\s"'=<>|;!]*$/.exec(line)![0], cursor) : null;
}

function completeModule(typed: string, cursor: number): Completions {
  const names = builtinModules
    .map((name) => name.replace(/^(node:)?/, "node:"))
    .filter((name) => name.startsWith(typed));
  return { start: cursor - typed.length, end: cursor, matches: names.map((text) => ({ text, kind: "module" })) };
}

/** What has been typed of a string that might be a path; otherwise null. */
function pathAt(site: Site | null): string | null {
  return site?.kind === "string" || (site?.kind === "argument" && !TAKES_C.test(site.method)) ? site.text : null;
}

/** Helps with a cell that is being typed. It never runs the user's code. */
export class Editor {
  private readonly peek = (name: string): unknown => this.variables.peek(name);

  constructor(
    private readonly compiler: CompilerClient,
    private readonly variables: SessionVariables,
    private readonly types: TargetTypes,
  ) {}

  async complete(code: string, cursor: number): Promise<Completions> {
    const nothing: Completions = { start: cursor, end: cursor, matches: [] };
    const ofMagic = completeMagic(code, cursor);
    if (ofMagic) return ofMagic;
    const { typescript, cBody } = editedParts(code, cursor);
    if (cursor > typescript.length && cBody === undefined) return nothing;
    const site = await this.siteAt(code, cursor);
    const fromTarget = site && completeFromTarget(site, cursor, this.peek);
    if (fromTarget || cBody !== undefined) return fromTarget ?? nothing;

    const path = pathAt(site);
    if (path?.startsWith("node:")) return completeModule(path, cursor);
    if (path !== null && /^[~.]|\//.test(path)) return completePath(path, cursor);
    const typed = await this.answers(typescript)
      .then((answers) => this.compiler.call("complete", typescript, cursor, answers))
      .catch(() => nothing);
    for (const match of typed.matches) {
      // To the compiler, the library's globals and all imports are mere aliases, and it has not read every variable.
      if (["alias", "var"].includes(match.kind))
        match.kind = typeof this.peek(match.text) === "function" ? "function" : "var";
    }
    if (typed.matches.length > 0) return typed;
    if (path !== null) return completePath(path, cursor);
    for (const completer of completers) {
      const live = quietly(() => completer(code, cursor, this.variables));
      if (live) return live;
    }
    return nothing;
  }

  /** What there is to say of the name at `cursor`, or null. */
  async describe(code: string, cursor: number, detailed: boolean): Promise<string | null> {
    const lineStart = code.lastIndexOf("\n", cursor - 1) + 1;
    const magic = /^%%?\w+/.exec(code.slice(lineStart))?.[0];
    if (magic && cursor <= lineStart + magic.length) return MAGIC_SUMMARIES.get(magic) ?? null;
    const site = await this.siteAt(code, endOfName(code, cursor));
    const declaration = site && describeFromTarget(site, this.peek);
    if (declaration) return declaration;
    const { typescript, cBody } = editedParts(code, cursor);
    if (cBody !== undefined || cursor > typescript.length) return null;
    const found = await this.answers(typescript)
      .then((answers) => this.compiler.call("describe", typescript, cursor, answers))
      .catch(() => null);
    if (!found) return null;
    const documentation = detailed ? found.documentation : found.documentation.split(/\n\s*\n|\n(?=@)/)[0];
    return [found.signature, documentation, found.options, detailed && found.members].filter(Boolean).join("\n\n");
  }

  private async answers(typescript: string): Promise<Answers> {
    return this.types.answer(await this.compiler.call("questions", typescript, true));
  }

  private siteAt(code: string, cursor: number): Promise<Site | null> {
    const { typescript, cBody } = editedParts(code, cursor);
    return this.compiler.call("site", typescript.slice(0, cursor), cBody).catch(() => null);
  }
}
