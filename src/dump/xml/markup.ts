import { escapeMarkup, escapeText } from "../../descriptor/escapes.js";
import { type Json, jsonText } from "../values/index.js";

export type Attributes = Record<string, Json | undefined>;

/** libxml2 refuses a run of text above ten million bytes. A comment ends the run, and is no part of the text. */
const RUN = /.{1,1000000}/gsu;
const RUN_LENGTH = 1_000_000;

/** Line ends are references, so that saving with other line ends changes no value. */
const SPECIAL = /[&<>\t\n\r\u007f-\u009f\u2028\u2029\ufeff]/g;

/** The inside of a start tag. */
export function tag(name: string, attributes: Attributes = {}): string {
  let text = name;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined)
      text += ` ${key}="${escapeMarkup(escapeText(String(value)), SPECIAL).replaceAll('"', "&quot;")}"`;
  }
  return text;
}

export function textElement(name: string, text: string, attributes?: Attributes): string {
  return element(name, escapeText(text), attributes);
}

/** JSON escapes for itself what XML cannot hold. */
export function jsonElement(name: string, json: Json, attributes?: Attributes): string {
  return element(name, jsonText(json), attributes);
}

function element(name: string, text: string, attributes: Attributes | undefined): string {
  const runs = text.length > RUN_LENGTH ? (text.match(RUN) ?? []) : [text];
  return `<${tag(name, attributes)}>${runs.map((run) => escapeMarkup(run, SPECIAL)).join("<!---->")}</${name}>`;
}
