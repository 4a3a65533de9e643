// Styles are inline and pass JupyterLab's allow-list, so a view looks the same whether or not it is trusted.
// No view knows the theme: text is inherited or mid-toned, and every background is translucent.

/** Styles for text, by what it means. */
export const INK = {
  plain: "",
  strong: "font-weight:600",
  faint: "opacity:0.62",
  ghost: "opacity:0.4",
  type: "color:#1d8a94",
  constant: "color:#9760d8",
  string: "color:#2f8f4e",
  address: "color:#3a7bdc",
  warning: "color:#b86e12",
  alarm: "color:#dd4a44;font-weight:600",
  failure: "color:#dd4a44;font-style:italic",
} as const;

/** The typeface of everything that comes from a target. */
export const MONOSPACE = "font-family:Menlo,Consolas,monospace;font-size:13px";

/** The typeface of titles and notes. */
export const PROSE = "font-family:system-ui,sans-serif;font-size:13px";

/** A neutral tint; `strength` runs from 0 to 1. */
export function grey(strength: number): string {
  return `rgba(128,134,148,${strength})`;
}

/** Borders: `strong` under headings, `light` between rows. */
export const RULE = { strong: `1px solid ${grey(0.55)}`, light: `1px solid ${grey(0.16)}` } as const;

// Neighbours are far apart in hue.
const HUES = [
  "66,140,255",
  "255,150,30",
  "40,190,110",
  "240,80,140",
  "150,105,255",
  "225,200,20",
  "20,190,215",
  "245,90,60",
];

/** The background for the `index`th of several things that must be told apart. */
export function tint(index: number, strength = 0.3): string {
  return `rgba(${HUES[index % HUES.length]},${strength})`;
}
