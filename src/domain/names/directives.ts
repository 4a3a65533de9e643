// The lines that start with `#`: what a preprocessor leaves behind, and what shows that none has run.
import { tokenise, type Token } from "../c/lexer.js";
import { stringText } from "../c/literals.js";
import { fail, type CSource } from "../c/source.js";

const LINE_MARKER = /^#\s*(?:line\s+)?(\d+)(?:\s+("(?:[^"\\]|\\.)*")(.*))?/;
const SYSTEM_HEADER_FLAG = /\b3\b/;

function afterMarker(directive: Token, [, line, name, flags]: RegExpExecArray): CSource {
  const { source, start, text } = directive;
  return {
    ...source,
    file: name === undefined ? source.file : stringText([{ ...directive, text: name }]),
    marker: { start: start + text.length + 1, line: Number(line), isSystemHeader: SYSTEM_HEADER_FLAG.test(flags) },
  };
}

function afterDirective(directive: Token): CSource {
  const marker = LINE_MARKER.exec(directive.text);
  if (marker) return afterMarker(directive, marker);
  const [, name] = /^#\s*(\w*)/.exec(directive.text)!;
  // With -dD or -dI, a preprocessor repeats these after it has obeyed them.
  const isEcho = directive.source.marker && /^(define|undef|include(_next)?)$/.test(name);
  if (isEcho || ["pragma", "ident", "sccs", ""].includes(name)) return directive.source;
  return fail(
    directive,
    `There is no preprocessor unless you ask for one, and #${name} needs it: ` +
      'pass { preprocess: true }, as in loadNames("x.h", clp64le, { preprocess: true }), or load the output of gcc -E',
  );
}

/** The tokens of some declarations, in which each directive is one token and line markers have been obeyed. */
export function declarationTokens(source: CSource): Token[] {
  return tokenise(source, afterDirective);
}
