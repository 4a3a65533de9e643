import type { Token } from "../ui/context.js";
import type { Languages } from "./jupyterlab.js";

/** Lines of source in the colours of JupyterLab's own editor, so that they follow its theme. */
export async function highlightLines(
  languages: Languages | null,
  lines: readonly string[],
  file: string,
): Promise<Token[][]> {
  const name = file.split("/").at(-1)!;
  // C++'s own headers have no extension, and its colours suit C too.
  const language = languages?.findByFileName(/\.(h|tcc|inc)$|^[^.]*$/.test(name) ? "header.cpp" : name);
  if (!languages || !language) return lines.map((text) => [{ text }]);
  const holder = document.createElement("div");
  await languages.highlight(lines.join("\n"), language, holder);
  const coloured: Token[][] = [[]];
  for (const piece of holder.childNodes) {
    const className = piece instanceof Element ? piece.className : undefined;
    for (const [index, text] of (piece.textContent ?? "").split("\n").entries()) {
      if (index > 0) coloured.push([]);
      coloured.at(-1)!.push({ text, className });
    }
  }
  return coloured;
}
