/** The JSON form of values. See docs/formats/dumps.md. */
export type Json = null | boolean | number | string | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

/** A list of this length is used up as it is converted, so that its value is not in memory twice. */
export const LONG_LIST = 1024;

/** Terminals act on some of these, and line readers split at others. */
const DISRUPTIVE = /[\u007f-\u009f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Text that is safe in a terminal and in XML, and is one line unless it is indented. */
export function jsonText(json: Json, indent?: number): string {
  return JSON.stringify(json, undefined, indent).replace(
    DISRUPTIVE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function isJsonObject(json: Json | undefined): json is JsonObject {
  return typeof json === "object" && json !== null && !Array.isArray(json);
}

/** The key that makes an object stand for something that JSON lacks. */
export function tagOf(object: JsonObject): string | undefined {
  return Object.keys(object).find((key) => key.startsWith("$") && !key.startsWith("$$"));
}

/** Doubles a leading `$`, so that no key of the user's reads as a tag. */
export function escapeKey(key: string): string {
  return key.startsWith("$") ? `$${key}` : key;
}

export function unescapeKey(key: string): string {
  return key.startsWith("$") ? key.slice(1) : key;
}
