import hljs from "highlight.js/lib/core";
import c from "highlight.js/lib/languages/c";
import typescript from "highlight.js/lib/languages/typescript";
import MarkdownIt from "markdown-it";

hljs.registerLanguage("c", c);
hljs.registerLanguage("typescript", typescript);

const markdown = new MarkdownIt({ html: true, linkify: true, highlight });
// Otherwise file names such as main.rs and libc.so become links.
markdown.linkify.set({ fuzzyLink: false });

/** Makes text safe to put in an element or a double-quoted attribute. */
export function escapeHtml(text: string): string {
  return markdown.utils.escapeHtml(text);
}

/** Source code as HTML, coloured if the language is C or TypeScript. */
export function highlight(code: string, language: string): string {
  return hljs.getLanguage(language) ? hljs.highlight(code, { language, ignoreIllegals: true }).value : escapeHtml(code);
}

/** Markdown as HTML. Any HTML in the source is kept, so the result must be sanitised. */
export function renderMarkdown(source: string): string {
  return markdown.render(source);
}

/** The text of the first heading in some Markdown. */
export function firstHeading(source: string): string | undefined {
  const tokens = markdown.parse(source, {});
  const heading = tokens.find((_, i) => tokens[i - 1]?.type === "heading_open");
  const words = heading?.children?.filter(({ type }) => type === "text" || type === "code_inline");
  return words?.map(({ content }) => content).join("");
}
