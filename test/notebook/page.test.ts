import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { renderPage } from "../../src/notebook/html/page.js";
import { notebookOf } from "./notebooks.js";

const BESIDE_THE_LOGOS = fileURLToPath(new URL("../../kernel/n.ipynb", import.meta.url));

const page = (...cells: (string | object)[]) => renderPage(notebookOf(...cells), BESIDE_THE_LOGOS);
const body = (...cells: (string | object)[]) => page(...cells).split("<main>")[1];
const markdown = (source: string, more = {}) => ({ cell_type: "markdown", source, ...more });
const showing = (data: object) => ({ source: "x", outputs: [{ output_type: "display_data", data }] });

describe("the exported page", () => {
  it("renders Markdown, and takes its title from the first heading", () => {
    const html = page(
      markdown("# A `vector<int>`\n\n**bold** libc.so\n\n<details><summary>Answer</summary>4</details>"),
    );
    expect(html).toContain("<title>A vector&lt;int&gt;</title>");
    expect(html).toContain("<strong>bold</strong> libc.so");
    expect(html).toContain("<details><summary>Answer</summary>4</details>");
    expect(page("1")).toContain("<title>n</title>");
  });

  it("keeps sources, streams, errors and plain results as text, without colour codes", () => {
    const text = "\x1b[31m<marquee>";
    const outputs = [
      { output_type: "stream", name: "stdout", text },
      { output_type: "error", ename: "E", evalue: "", traceback: [text] },
      { output_type: "execute_result", data: { "text/plain": text } },
    ];
    const html = body({ source: '"<marquee>"', outputs }, { cell_type: "raw", source: "<marquee>" });
    expect(html.match(/&lt;marquee&gt;/g)).toHaveLength(5);
    expect(html).not.toContain("[31m");
  });

  it.each([
    "<script>bad()</script>",
    '<b onclick="bad()">x</b>',
    '<a href="javascript:bad()">x</a>',
    '<iframe src="bad.html"></iframe><link rel="stylesheet" href="bad.css">',
    '<svg><style><meta http-equiv="refresh" content="0;bad.html"></style></svg>',
  ])("drops the active part of %s", (html) => {
    expect(body(markdown(html), showing({ "text/html": html }))).not.toContain("bad");
  });

  it("keeps a view's styles, tooltips and drawings", () => {
    const html =
      '<style>.a > b{color:red}</style><details open><summary title="t" style="color:#123">s</summary></details>' +
      '<svg viewbox="0 0 1 1"><path d="M0 0" stroke-width="2"></path></svg>';
    expect(body(showing({ "text/html": html }))).toContain(html);
  });

  it("closes what an output leaves open", () => {
    expect(body(showing({ "text/html": "</div></section><table><tr><td>x" }))).toContain(
      '<div class="nb-output"><table><tr><td>x</td></tr></table></div>',
    );
  });

  it("embeds images, and describes those it cannot", () => {
    const attachments = { "a b.gif": { "image/gif": "R0lG" } };
    const source = "![](attachment:a%20b.gif) ![](logo-32x32.png) ![a plot](http://127.0.0.1/plot.png)";
    const html = body(markdown(source, { attachments }), showing({ "image/svg+xml": "<svg/>" }));
    expect(html).toContain('src="data:image/gif;base64,R0lG"');
    expect(html).toContain('src="data:image/png;base64,iVBORw0KGgo');
    expect(html).toContain(`src="data:image/svg+xml;base64,${btoa("<svg/>")}"`);
    expect(html).toContain("[image: a plot]");
    expect(html).not.toContain("127.0.0.1");
  });
});
