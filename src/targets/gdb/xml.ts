import { createRequire } from "node:module";

/** An element, without its children. */
interface Element {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string | undefined>>;
  text: string;
}

/** The elements of a document in order. Stubs leave namespaces undeclared, so it is read leniently. */
export function elementsOf(xml: string): Element[] {
  const sax = createRequire(import.meta.url)("sax") as typeof import("sax");
  const elements: Element[] = [];
  const parser = sax.parser(false, { lowercase: true });
  parser.onopentag = ({ name, attributes }) =>
    void elements.push({ name, attributes: attributes as Element["attributes"], text: "" });
  parser.ontext = (text) => void (elements.length > 0 && (elements[elements.length - 1].text += text.trim()));
  parser.onerror = () => void parser.resume();
  parser.write(xml);
  return elements;
}
