/**
 * XML cannot hold control characters or lone surrogates, even as references, and readers trim text; a JavaScript name
 * or string type may have any of them. Such a character is written `_xHHHH_`, as in SQL/XML.
 */

const UNWRITABLE = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]|_(?=x[0-9A-F]{4})|^\s|\s$/gu;

export function escapeText(text: string): string {
  return text.replace(UNWRITABLE, escapeCharacter);
}

export function unescapeText(text: string): string {
  return text.replace(/_x([0-9A-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** Joins names with spaces. */
export function escapeList(names: readonly string[]): string {
  return names.map((name) => escapeText(name).replace(/\s/g, escapeCharacter)).join(" ");
}

export function unescapeList(text: string): string[] {
  return (text.match(/\S+/g) ?? []).map(unescapeText);
}

function escapeCharacter(character: string): string {
  return `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`;
}

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&apos;",
};

/** Writes the characters that `special` matches as references. */
export function escapeMarkup(text: string, special: RegExp): string {
  return text.replace(special, (character) => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`);
}
