import { toBundle } from "../../display/bundle.js";
import { outputSink } from "../../display/render/output.js";
import { prepareExpression } from "../../domain/c/evaluate.js";
import type { Token } from "../../domain/c/lexer.js";
import type { Scope } from "../../domain/c/scope.js";
import { sourceOf } from "../../domain/c/source.js";
import { splitStatements } from "../../domain/c/statements.js";
import { SeicentoError } from "../../support/errors.js";
import { ElfFile } from "../../targets/elf-file.js";

interface Evaluates {
  readonly scope?: Scope;
  eval(expression: string): unknown;
}

function prepare(tokens: Token[], target: Evaluates): () => unknown {
  const { scope } = target;
  if (typeof scope?.findValue === "function") return prepareExpression(tokens, scope);
  // Blanks in place of all that comes before keep the line and column of an error right.
  const [{ source, start }, end] = [tokens[0], tokens[tokens.length - 1].start];
  return () => target.eval(source.text.slice(0, start).replace(/[^\n]/gu, " ") + source.text.slice(start, end));
}

/** Evaluates the body of a `%%c` cell in `subject`. Shows each value but the last, which it returns. */
export function runCCell(subject: unknown, body: string): unknown {
  const target = (subject instanceof ElfFile ? subject.domain : subject) as Evaluates | null | undefined;
  if (typeof target?.eval !== "function") {
    throw new SeicentoError('%%c must be followed by a domain, a frame or an ELF file, as in %%c openElf("a.out")');
  }
  const steps = splitStatements(sourceOf(`\n${body}`)).map((tokens) => prepare(tokens, target));
  const last = steps.pop();
  // A value reads memory when it is shown, so each is shown before the next can change it.
  for (const step of steps) outputSink().display(toBundle(step()));
  return last?.();
}
