// Turns what the views draw into coloured text for the browser.
import type { Html } from "../display/render/html.js";
import { INK } from "../display/render/palette.js";
import { shorten } from "../display/render/pieces.js";
import { visible } from "../support/text.js";
import type { Ink, Run, Text } from "./messages.js";

const LONGEST_RUN = 400;
const INKS = new Map(Object.entries(INK).flatMap(([name, style]) => (style ? [[style as string, name as Ink]] : [])));

/** A target's text as it is sent: with control characters spelled out, and not too long. */
export function plainText(text: string): string {
  return shorten(visible(text.slice(0, LONGEST_RUN + 1)), LONGEST_RUN);
}

/** The text of `html`, with its inks and tooltips. */
export function textOf(html: Html, look: Omit<Run, "text"> = {}): Text {
  if (!html) return [];
  if (typeof html === "string") return [{ text: plainText(html), ...look }];
  if (!("tag" in html)) return html.flatMap((part) => textOf(part, look));
  const { style = "", title } = html.attributes;
  const ink = html.tag === "b" ? "strong" : INKS.get(style);
  const tooltip = title && [title].flat().map(plainText).join("\n");
  return textOf(html.children, { ...look, ...(ink && { ink }), ...(tooltip && { tooltip }) });
}
