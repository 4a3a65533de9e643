import { Buffer } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import type { MimeData } from "../format.js";

const TYPES_BY_EXTENSION: Record<string, string> = {
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".jpg": "image/jpeg",
  ".jpeg": "image/jpeg",
  ".gif": "image/gif",
  ".webp": "image/webp",
};

/** The best image in an output or attachment as a `data:` URL, if it has one. */
export function imageUrl(data: MimeData): string | undefined {
  const type = Object.values(TYPES_BY_EXTENSION).find((candidate) => typeof data[candidate] === "string");
  if (!type) return undefined;
  // Outputs hold SVG as text; attachments hold it in base64, like every other kind of image.
  const content = data[type] as string;
  const bytes = Buffer.from(content, content.includes("<") ? "utf8" : "base64");
  return `data:${type};base64,${bytes.toString("base64")}`;
}

/** The attachment, or image file relative to `folder`, that `address` names, as a `data:` URL. */
export function embedImage(
  address: string,
  folder: string,
  attachments: Record<string, MimeData> = {},
): string | undefined {
  try {
    const name = decodeURIComponent(address);
    if (name.startsWith("attachment:")) return imageUrl(attachments[name.slice("attachment:".length)] ?? {});
    const type = TYPES_BY_EXTENSION[path.extname(name).toLowerCase()];
    const file = path.join(folder, name);
    return type && fs.statSync(file).isFile() ? `data:${type};base64,${fs.readFileSync(file, "base64")}` : undefined;
  } catch {
    // A missing picture is not worth losing the page for: its description is shown instead.
    return undefined;
  }
}
