import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { visible } from "../../support/text.js";
import { type Cell, type MimeData, type Notebook, type Output, plainText } from "../format.js";
import { embedImage, imageUrl } from "./images.js";
import { escapeHtml, firstHeading, highlight, renderMarkdown } from "./markdown.js";
import { sanitise } from "./sanitise.js";
import { PAGE_STYLE } from "./style.js";

const SECURITY_POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

function prose(source: string, folder: string, attachments?: Record<string, MimeData>): string {
  const html = sanitise(renderMarkdown(source), (address) => embedImage(address, folder, attachments));
  return `<div class="nb-prose">${html}</div>`;
}

/** The richest form of an output that a page can show, unless that is plain text. */
function richForm(data: MimeData, folder: string): string | undefined {
  const { "text/html": html, "text/markdown": markdown, "text/plain": text = "" } = data;
  if (typeof html === "string") return sanitise(html, (address) => embedImage(address, folder));
  if (typeof markdown === "string") return prose(markdown, folder);
  const image = imageUrl(data);
  return image && `<img src="${image}" alt="${escapeHtml(String(text))}">`;
}

function renderOutput(output: Output, folder: string): string {
  const rich = "data" in output && richForm(output.data, folder);
  if (rich) return `<div class="nb-output">${rich}</div>`;
  const isStderr = output.output_type === "stream" && output.name === "stderr";
  const tone = output.output_type === "error" ? " nb-error" : isStderr ? " nb-stderr" : "";
  return `<pre class="nb-output${tone}">\n${escapeHtml(stripVTControlCharacters(plainText(output)))}</pre>`;
}

function renderCell(cell: Cell, folder: string): string {
  if (cell.cell_type === "markdown") return prose(cell.source, folder, cell.attachments);
  if (!cell.source.trim()) return "";
  if (cell.cell_type !== "code") return `<pre class="nb-raw">\n${escapeHtml(cell.source)}</pre>`;
  return [
    `<section class="nb-cell"><code class="nb-count">[${cell.execution_count ?? "&nbsp;"}]</code>`,
    `<pre class="nb-source"><code>${highlight(cell.source, "typescript")}</code></pre>`,
    ...cell.outputs.map((output) => renderOutput(output, folder)),
    "</section>",
  ].join("\n");
}

/** A notebook as one HTML page that runs no script and fetches nothing. Images are looked for beside `file`. */
export function renderPage(notebook: Notebook, file: string): string {
  const headings = notebook.cells.map((cell) => cell.cell_type === "markdown" && firstHeading(cell.source));
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${SECURITY_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(headings.find(Boolean) || visible(path.basename(file, ".ipynb")))}</title>
<style>${PAGE_STYLE}</style>
</head>
<body>
<main>
${notebook.cells.map((cell) => renderCell(cell, path.dirname(file))).join("\n")}
</main>
</body>
</html>
`;
}
