/** Everything in `text` that could be a name, even in its strings. */
export function wordsOf(text: string): string[] {
  return text.match(/[\p{ID_Start}$_][\p{ID_Continue}$]*/gu) ?? [];
}

/** Those of `words` that name a global at run time, whether or not it was ever declared. */
export function globalsAmong(words: Iterable<string>): string[] {
  return [...new Set(words)].filter((word) => word in globalThis);
}
