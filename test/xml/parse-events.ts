import { createXmlParser } from "../../src/xml/parse/index.js";

/** The events of a document that is written in chunks of `size`, each as its name and arguments. */
export function eventsOf(input, { size = Infinity, create = createXmlParser, ...options } = {}) {
  const events = [];
  const handler = new Proxy(
    {},
    {
      get:
        (_, event) =>
        (...values) =>
          void events.push([event, ...values]),
    },
  );
  const parser = create(handler, options);
  for (let start = 0; start < input.length; start += size) parser.write(input.slice(start, start + size));
  parser.end();
  return events;
}

export function errorOf(input, options?) {
  try {
    eventsOf(input, options);
  } catch (error) {
    return error;
  }
  return undefined;
}

const ESCAPES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;" };
const escaped = (text) => text.replace(/[&<>"\t\n\r]/g, (character) => ESCAPES[character]);

/** The canonical form of the W3C suite, without a doctype. */
export function canonical(events) {
  const open = [];
  const pieces = events.map(([event, first, second]) => {
    if (event === "text" || event === "cdata") return escaped(first);
    if (event === "processingInstruction") return `<?${first} ${second}?>`;
    if (event === "endElement") return `</${open.pop()}>`;
    if (event !== "startElement") return "";
    open.push(first.name);
    const sorted = second.toSorted((one, other) => (one.name.name < other.name.name ? -1 : 1));
    return `<${first.name}${sorted.map(({ name, value }) => ` ${name.name}="${escaped(value)}"`).join("")}>`;
  });
  return pieces.join("");
}
