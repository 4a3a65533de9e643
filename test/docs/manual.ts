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

/** The pages whose examples need Linux or gdbserver, and so run among the interop tests. */
export const INTEROP_PAGES = ["docs/attach.md", "docs/heap.md", "docs/gdb-and-drgn.md", "docs/live.md"];

export function textOf(page: string): string {
  return fs.readFileSync(path.join(ROOT, page), "utf8");
}

export function tokensOf(page: string) {
  return new MarkdownIt().parse(textOf(page), {});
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
