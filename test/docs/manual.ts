import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import MarkdownIt from "markdown-it";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Every page of the manual, as a path from the root. */
export const PAGES = [
  "README.md",
  ...fs
    .readdirSync(path.join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

/** The pages whose examples need Linux, a compiler or gdbserver, and so run among the interop tests. */
export const INTEROP_PAGES = [
  "docs/attach.md",
  "docs/headers.md",
  "docs/heap.md",
  "docs/gdb-and-drgn.md",
  "docs/live.md",
];

export function textOf(page: string): string {
  return fs.readFileSync(path.join(ROOT, page), "utf8");
}

const markdown = new MarkdownIt();
const parsed = new Map<string, ReturnType<typeof markdown.parse>>();

/** A page's tokens, which its callers share. */
export function tokensOf(page: string) {
  if (!parsed.has(page)) parsed.set(page, markdown.parse(textOf(page), {}));
  return parsed.get(page)!;
}

/** A page's tables. Each row has the code in each of its cells, by the column's heading. */
export function tablesOf(page: string): Record<string, string[]>[][] {
  const tables = [];
  let headings;
  tokensOf(page).forEach((token, index, tokens) => {
    const previous = tokens[index - 1]?.type;
    if (token.type === "table_open") tables.push([]);
    else if (token.type === "thead_open") headings = [];
    else if (previous === "th_open") headings.push(token.content);
    else if (token.type === "tr_open" && previous !== "thead_open") tables.at(-1).push({});
    else if (previous === "td_open") {
      const row = tables.at(-1).at(-1);
      const code = token.children.filter((span) => span.type === "code_inline");
      row[headings[Object.keys(row).length]] = code.map((span) => span.content);
    }
  });
  return tables;
}

/** The anchors that GitHub gives a page's headings. */
export function anchorsOf(page: string): string[] {
  return tokensOf(page)
    .filter((_, index, tokens) => tokens[index - 1]?.type === "heading_open")
    .map(({ content }) =>
      content
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
}

/** A page's links and images within the project, with each file as a path from the root. */
export function linksOf(page: string): { file: string; anchor?: string }[] {
  return tokensOf(page)
    .flatMap((token) => token.children ?? [])
    .map((token) => String(token.attrGet("href") ?? token.attrGet("src") ?? ""))
    .filter((target) => target && !/^https?:/.test(target))
    .map((target) => {
      const [file, anchor] = target.split("#");
      return { file: file ? path.posix.join(path.posix.dirname(page), file) : page, anchor };
    });
}
