import sanitizeHtml from "sanitize-html";

const SVG_TAGS = "svg g defs title desc marker pattern path rect circle ellipse line polyline polygon text tspan";
const ATTRIBUTES = `class id style title role aria-* open colspan rowspan align scope start width height alt
  viewbox preserveaspectratio d points transform x y x1 y1 x2 y2 cx cy dx dy r rx ry opacity fill* stroke* font-*
  text-anchor dominant-baseline marker* refx refy orient pattern* xml:space`;

/**
 * Keeps the markup that draws something and drops all that runs, navigates or fetches. `embed` turns the address of
 * an image into a `data:` URL; an image it cannot supply is replaced by its description.
 */
export function sanitise(html: string, embed: (address: string) => string | undefined): string {
  return sanitizeHtml(html, {
    allowedTags: [
      ...sanitizeHtml.defaults.allowedTags,
      ...SVG_TAGS.split(" "),
      "details",
      "summary",
      "img",
      "del",
      "ins",
      "style",
    ],
    allowedAttributes: { "*": ATTRIBUTES.split(/\s+/), a: ["href"], img: ["src"] },
    allowedSchemes: ["http", "https", "mailto"],
    allowedSchemesByTag: { img: ["data"] },
    parseStyleAttributes: false,
    // Views bring their own style sheets. The page's security policy stops one from fetching anything, and one with
    // a `<` is dropped because a browser reads it as markup inside SVG.
    allowVulnerableTags: true,
    exclusiveFilter: ({ tag, text }) => tag === "style" && text.includes("<"),
    transformTags: {
      img(tagName, attribs): sanitizeHtml.Tag {
        const src = attribs.src?.startsWith("data:image/") ? attribs.src : embed(attribs.src ?? "");
        if (src) return { tagName, attribs: { ...attribs, src } };
        return { tagName: "em", attribs: {}, text: `[image: ${attribs.alt || attribs.src}]` };
      },
    },
  });
}
