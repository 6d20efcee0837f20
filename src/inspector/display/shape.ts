/** Reads the JSON form of a value as what there is to draw, so that the terminal and the page agree. */
import { isJsonObject, type Json, type JsonObject, tagOf, unescapeKey } from "../../dump/values/json.js";
import { counted } from "../../text/numbers.js";
import type { Cut, Link } from "../views.js";
import { bytesOf, hex, quoted } from "./text.js";

export type Tone = "string" | "number" | "word" | "other";

/** What was left out of a value, and where to ask for it. */
export interface Rest {
  readonly at: string;
  readonly whole: string;
}

export interface Member {
  readonly key?: Shape;
  readonly value: Shape;
}

export interface Container {
  readonly kind: "container";
  readonly open: string;
  readonly close: string;
  /** Between a key and its value. */
  readonly separator: string;
  readonly members: Member[];
  readonly rest?: Rest;
}

export type Shape =
  | { readonly kind: "scalar"; readonly tone: Tone | "key"; readonly text: string; readonly rest?: Rest }
  | { readonly kind: "link"; readonly link: Link; readonly rest?: undefined }
  | Container;

const UNITS: Readonly<Record<string, string>> = {
  string: "character",
  RegExp: "character",
  bigint: "character",
  Buffer: "byte",
  Uint8Array: "byte",
};

export function shapeOf(json: Json): Shape {
  if (typeof json === "string") return scalar("string", quoted(json));
  if (Array.isArray(json)) return list("[", json, "]");
  if (!isJsonObject(json)) return scalar(typeof json === "number" ? "number" : "word", String(json));
  const tag = tagOf(json);
  return tag === undefined ? properties("{", json, unescapeKey) : tagged(tag, json);
}

/** The value on one line, without colours or links. */
export function lineOf(shape: Shape): string {
  if (shape.kind === "link") return `${shape.link.class} ${shape.link.$ref}`;
  if (shape.kind === "scalar") return shape.text + (shape.rest ? "…" : "");
  const members = shape.members.map(({ key, value }) => (key ? lineOf(key) + shape.separator : "") + lineOf(value));
  return enclosed(shape, shape.rest ? [...members, "…"] : members);
}

export function enclosed({ open, close }: Container, members: readonly string[]): string {
  const space = close === "}" && members.length > 0 ? " " : "";
  return open + space + members.join(", ") + space + close;
}

function tagged(tag: string, json: JsonObject): Shape {
  const inner = json[tag] as Json;
  switch (tag) {
    case "$ref":
      return { kind: "link", link: json as Link };
    case "$cut":
      return cut(json as Cut);
    case "$number":
      return scalar("number", String(inner));
    case "$bigint":
      return scalar("number", `${inner}n`);
    case "$date":
      return scalar("other", String(inner ?? "Invalid Date"));
    case "$regexp":
      return scalar("other", `/${inner}/${json.flags}`);
    case "$bytes":
      return binary(String(json.type), bytesOf(String(inner)));
    case "$holes":
      return scalar("word", `<${counted(Number(inner), "hole")}>`);
    case "$set":
      return list("Set {", inner as Json[], "}");
    case "$map": {
      const members = (inner as [Json, Json][]).map(([key, value]) => ({ key: shapeOf(key), value: shapeOf(value) }));
      return { kind: "container", open: "Map {", close: "}", separator: " => ", members };
    }
    case "$bare":
      return properties("{", inner as JsonObject);
    case "$value":
      return properties(`${inner} {`, json.fields as JsonObject);
    default:
      return scalar("word", "undefined");
  }
}

function cut({ $cut: type, size, at, first }: Cut): Shape {
  const start = first === undefined ? scalar("other", type) : shapeOf(first);
  const unit = Object.hasOwn(UNITS, type) ? UNITS[type] : undefined;
  return start.kind === "link" ? start : { ...start, rest: { at, whole: `${counted(size, unit ?? "item")} in all` } };
}

function binary(type: string, bytes: Uint8Array<ArrayBuffer>): Shape {
  if (type === "Buffer" || type === "Uint8Array") return scalar("other", `${type} <${hex(bytes)}>`);
  const View = (globalThis as unknown as Record<string, Float64ArrayConstructor>)[type] as Float64ArrayConstructor;
  const numbers = Array.from(new View(bytes.buffer), (number) => (Object.is(number, -0) ? "-0" : String(number)));
  return scalar("other", `${type} [${numbers.join(", ")}]`);
}

function scalar(tone: Tone | "key", text: string): Shape {
  return { kind: "scalar", tone, text };
}

function list(open: string, values: Json[], close: string): Shape {
  const members = values.map((value) => ({ value: shapeOf(value) }));
  return { kind: "container", open, close, separator: "", members };
}

function properties(open: string, object: JsonObject, spell: (key: string) => string = String): Shape {
  const keyOf = (key: string): Shape => scalar("key", /^[\p{L}$_][\p{L}\d$_]*$/u.test(key) ? key : quoted(key));
  const members = Object.entries(object).map(([key, value]) => ({ key: keyOf(spell(key)), value: shapeOf(value) }));
  return { kind: "container", open, close: "}", separator: ": ", members };
}
