/** Lays XML out for reading and diffing: what does not fit on a line gets a line for each attribute. */
import { escapeMarkup } from "./escapes.js";

const WIDTH = 120;
const INDENT = "  ";

/** An attribute that is `undefined` is left out. One that is an object is written as JSON. */
export type Attributes = Readonly<Record<string, string | object | undefined>>;

export interface OutputElement {
  readonly tag: string;
  readonly attributes?: Attributes;
  readonly content: string | readonly OutputElement[];
}

export function layOut({ tag, attributes = {}, content }: OutputElement, indent = ""): string {
  const inner = indent + INDENT;
  const present = Object.entries(attributes).filter((entry): entry is [string, string | object] => entry[1] != null);
  const text = typeof content === "string" ? escapeMarkup(content, /[&<>\r\n]/g) : "";
  const end = content.length === 0 ? "/>" : typeof content === "string" ? `>${text}</${tag}>` : ">";

  const oneLine = `${indent}<${tag}${present.map(([name, value]) => ` ${attribute(name, value)}`).join("")}${end}`;
  const lines = present.map(([name, value]) => `\n${inner}${attribute(name, value, inner)}`);
  const start = oneLine.length <= WIDTH ? oneLine : `${indent}<${tag}${lines.join("")}${end}`;
  if (typeof content === "string" || content.length === 0) return start;
  return [start, ...content.map((child) => layOut(child, inner)), `${indent}</${tag}>`].join("\n");
}

/** With an `indent`, JSON may take several lines. XML turns the breaks into spaces, which JSON ignores. */
function attribute(name: string, value: string | object, indent?: string): string {
  if (typeof value === "string") return `${name}="${escapeMarkup(value, /[&<"\t\r\n]/g)}"`;
  const json = indent === undefined ? JSON.stringify(value) : wrapJson(value, indent, name.length + 2);
  const writable = json.replace(/[\ufffe\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);
  return `${name}='${escapeMarkup(writable, /[&<']/g)}'`;
}

function wrapJson(value: unknown, indent: string, labelWidth: number): string {
  const flat = JSON.stringify(value);
  if (typeof value !== "object" || value === null || indent.length + labelWidth + flat.length < WIDTH) return flat;
  const inner = indent + INDENT;
  const isArray = Array.isArray(value);
  const members = Object.entries(value).map(([key, member]) => {
    const label = isArray ? "" : `${JSON.stringify(key)}:`;
    return `\n${inner}${label}${wrapJson(member, inner, label.length)}`;
  });
  return `${isArray ? "[" : "{"}${members.join(",")}\n${indent}${isArray ? "]" : "}"}`;
}
