/** Stored values for a terminal. All stored text goes through `visible` before it gets a colour. */
import { stripVTControlCharacters } from "node:util";
import type { Json } from "../../dump/values/index.js";
import { enclosed, type Shape, shapeOf } from "../../inspector/display/shape.js";
import { quoted, visible } from "../../inspector/display/text.js";
import { delimitersOf, onlyTextOf, shownTextOf } from "../../inspector/display/xml.js";
import type { Link, XmlNode } from "../../inspector/views.js";
import { counted } from "../../text/numbers.js";
import { stdoutColor as color } from "../colors.js";

const LINE_WIDTH = 80;
const TONES = { string: color.green, number: color.yellow, word: color.dim, other: color.magenta, key: String };

export function linkText({ $ref, class: name, title, deleted, damaged }: Link): string {
  const note = deleted ? "(deleted)" : damaged ? "(damaged)" : title && quoted(title);
  return `${visible(name)} ${color.cyan(visible($ref))}${note ? ` ${color.dim(note)}` : ""}`;
}

export function valueText(json: Json): string {
  return shapeText(shapeOf(json));
}

export function indented(text: string): string {
  return text.replace(/^/gm, "  ");
}

function shapeText(shape: Shape): string {
  if (shape.kind === "link") return linkText(shape.link);
  const rest = shape.rest ? [color.dim(visible(`… ${shape.rest.whole}: --at ${shape.rest.at}`))] : [];
  if (shape.kind === "scalar") return [TONES[shape.tone](visible(shape.text)), ...rest].join(" ");
  const members = shape.members.map(
    ({ key, value }) => (key ? shapeText(key) + shape.separator : "") + shapeText(value),
  );
  const open = visible(shape.open);
  const line = enclosed({ ...shape, open }, [...members, ...rest]);
  if (stripVTControlCharacters(line).length <= LINE_WIDTH && !line.includes("\n")) return line;
  return `${open}\n${indented([...members, ...rest].join(",\n"))}\n${shape.close}`;
}

export function xmlText(node: XmlNode): string {
  const more = (what: string, from: number): string => color.dim(visible(`… ${what}: --at ${node.at} --from ${from}`));
  const only = onlyTextOf(node);
  const attributes = (node.attributes ?? []).map(leafText);
  if (node.nextAttribute !== undefined) attributes.push(more("more attributes", node.nextAttribute));
  const tag = `<${[color.cyan(visible(node.name ?? "")), ...attributes].join(" ")}>`;
  const head = node.kind === "element" ? tag : leafText(node);
  if (only) return `${head} ${leafText(only)}`;
  const children = (node.children ?? []).map(xmlText);
  if (node.next !== undefined) children.push(more("more", node.next));
  return [head, ...children.map(indented)].join("\n");
}

function leafText(node: XmlNode): string {
  const [open, close] = delimitersOf(node);
  const rest =
    node.size === undefined ? "" : color.dim(`… ${counted(node.size, "character")} in all: --at ${visible(node.at)}`);
  return visible(open) + color.green(visible(shownTextOf(node))) + rest + close;
}
