/** The style sheet of an exported page. */
export const PAGE_STYLE = `
:root {
  color-scheme: light dark;
  --page: #ffffff; --ink: #1d2330; --faint: #667085; --panel: #f5f6f9; --rule: #dde1e9; --link: #175cd3;
  --keyword: #8a2bb8; --string: #0b7a4b; --number: #b4500b; --name: #175cd3; --alarm: #d92d20;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #14171f; --ink: #e2e6ef; --faint: #96a0b5; --panel: #1d222e; --rule: #323a4c; --link: #84b6ff;
    --keyword: #d2a6ff; --string: #7fdcb0; --number: #f6bd4b; --name: #84b6ff; --alarm: #f2766b;
  }
}
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.6 system-ui, sans-serif; }
main { max-width: 64rem; margin: 0 auto; padding: 2rem 1.25rem 5rem; }
a { color: var(--link); }
img { max-width: 100%; }
pre, code { font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; }
pre { margin: 0; font-size: 13px; line-height: 1.45; }
summary { cursor: pointer; }
.nb-prose { max-width: 48rem; }
.nb-prose h1 { font-size: 2.1rem; line-height: 1.2; letter-spacing: -0.02em; }
.nb-prose h2 { margin: 2.4rem 0 0.6rem; font-size: 1.35rem; letter-spacing: -0.01em; }
.nb-prose :not(pre) > code { padding: 0.1em 0.3em; border-radius: 4px; background: var(--panel); font-size: 0.86em; }
.nb-prose blockquote { margin: 1rem 0; padding-left: 1rem; border-left: 3px solid var(--rule); color: var(--faint); }
.nb-prose table { border-collapse: collapse; }
.nb-prose th, .nb-prose td { padding: 0.3em 0.8em; border-bottom: 1px solid var(--rule); text-align: left; }
.nb-prose pre, .nb-source, .nb-raw {
  padding: 0.7rem 0.9rem; overflow-x: auto; border: 1px solid var(--rule); border-radius: 6px; background: var(--panel);
}
.nb-cell, .nb-raw { position: relative; margin: 1rem 0 1.4rem; }
.nb-count { position: absolute; top: 0.8rem; right: calc(100% + 0.6rem); color: var(--faint); font-size: 12px; }
.nb-output { margin-top: 0.6rem; padding: 0 0.9rem; overflow-x: auto; font-size: 13px; line-height: 1.45; }
.nb-stderr, .nb-error { padding: 0.5rem 0.9rem; border-radius: 6px; background: rgba(240, 68, 56, 0.09); }
.nb-error { border-left: 3px solid var(--alarm); }
.hljs-keyword, .hljs-literal, .hljs-meta { color: var(--keyword); }
.hljs-string, .hljs-regexp { color: var(--string); }
.hljs-number { color: var(--number); }
.hljs-title, .hljs-type, .hljs-built_in { color: var(--name); }
.hljs-subst { color: var(--ink); }
.hljs-comment { color: var(--faint); font-style: italic; }
@media (max-width: 72rem) { .nb-count { display: none; } }
@media print { .nb-output { overflow: visible; } .nb-source { white-space: pre-wrap; } }
`;
