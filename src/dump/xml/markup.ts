import { escapeMarkup, escapeText } from "../../descriptor/escapes.js";
import { type Json, jsonText, RUN_LENGTH, runsOf } from "../values/index.js";

export type Attributes = Record<string, Json | undefined>;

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
  return element(name, text, attributes, escapeText);
}

/** The content of an element, a run at a time. A comment ends a run, and is no part of the text. */
export function* textRuns(text: string, spell: (run: string) => string = escapeText): Generator<string> {
  let comment = "";
  for (const run of runsOf(text)) {
    yield comment + escapeMarkup(spell(run), SPECIAL);
    comment = "<!---->";
  }
}

/** JSON escapes for itself what XML cannot hold. */
export function jsonElement(name: string, json: Json, attributes?: Attributes): string {
  return element(name, jsonText(json), attributes, String);
}

function element(
  name: string,
  text: string,
  attributes: Attributes | undefined,
  spell: (run: string) => string,
): string {
  const content = text.length > RUN_LENGTH ? [...textRuns(text, spell)].join("") : escapeMarkup(spell(text), SPECIAL);
  return `<${tag(name, attributes)}>${content}</${name}>`;
}
