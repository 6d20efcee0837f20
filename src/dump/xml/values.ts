/** XML spells the JSON form of a value, element for tag, so both formats hold exactly the same. */
import { isJsonObject, type Json, type JsonObject, RUN_LENGTH, tagOf, unescapeKey } from "../values/index.js";
import { type Attributes, jsonElement, tag, textElement, textRuns } from "./markup.js";

/** libxml2 refuses elements that nest deeper than 256, and a level of a value takes up to three. */
const MAX_LEVELS = 64;

const PIECE_LENGTH = 64 * 1024;

/** One line, one with a long text, or two with others indented between them. */
type Markup = string | ({ readonly start: string; readonly end: string } & ({ readonly text: string } | Children));

/** Each is made when it is printed, since there may be millions. */
interface Children {
  readonly count: number;
  at(index: number): Markup;
}

const NONE: Children = { count: 0, at: () => "" };

export function* objectXml(attributes: Attributes, fields: JsonObject): Generator<string> {
  const open: { children: Children; next: number; indent: string; end: string }[] = [];
  const object = parent("object", members("field", fields, 0), attributes);
  let level: (typeof open)[number] | undefined = {
    children: { count: 1, at: () => object },
    next: 0,
    indent: "  ",
    end: "",
  };
  let piece = "";
  while (level !== undefined) {
    if (level.next === level.children.count) {
      piece += level.end;
      level = open.pop();
      continue;
    }
    const markup: Markup = level.children.at(level.next++);
    const indent: string = level.indent;
    if (typeof markup === "string") piece += `${indent}${markup}\n`;
    else if ("text" in markup) {
      yield piece + indent + markup.start;
      yield* textRuns(markup.text);
      piece = `${markup.end}\n`;
    } else {
      piece += `${indent}${markup.start}\n`;
      open.push(level);
      level = { children: markup, next: 0, indent: `${indent}  `, end: `${indent}${markup.end}\n` };
    }
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}

function parent(name: string, { count, at }: Children, attributes?: Attributes): Markup {
  if (count === 0) return `<${tag(name, attributes)}/>`;
  return { start: `<${tag(name, attributes)}>`, count, at, end: `</${name}>` };
}

/** Keeps a name on the line of its value, for grep. */
function holder(name: string, child: Markup, attributes: Attributes): Markup {
  const [start, end] = [`<${tag(name, attributes)}>`, `</${name}>`];
  if (typeof child === "string") return start + child + end;
  return { ...child, start: start + child.start, end: child.end + end };
}

function leaf(name: string, text: string, attributes?: Attributes): Markup {
  if (text.length <= RUN_LENGTH) return textElement(name, text, attributes);
  return { start: `<${tag(name, attributes)}>`, text, end: `</${name}>` };
}

function each<Item>(items: readonly Item[], markupOf: (item: Item) => Markup): Children {
  return { count: items.length, at: (index) => markupOf(items[index] as Item) };
}

function members(name: string, object: JsonObject, level: number, spell: (key: string) => string = String): Children {
  return each(Object.keys(object), (key) => holder(name, value(object[key] as Json, level), { name: spell(key) }));
}

function list(items: Json[], level: number): Children {
  return each(items, (item) => value(item, level));
}

function value(json: Json, level: number): Markup {
  if (json === null) return "<null/>";
  if (typeof json !== "object") return leaf(typeof json, String(json));
  if (level >= MAX_LEVELS && !(isJsonObject(json) && "$holes" in json)) return jsonElement("json", json);
  if (Array.isArray(json)) return parent("array", list(json, level + 1));
  const name = tagOf(json);
  if (name === undefined) return parent("record", members("property", json, level + 1, unescapeKey));
  return tagged(name, json, level + 1);
}

function tagged(name: string, json: JsonObject, level: number): Markup {
  const content = json[name] as Json;
  switch (name) {
    case "$undefined":
      return "<undefined/>";
    case "$number":
    case "$bigint":
    case "$date":
      return textElement(name.slice(1), (content as string | null) ?? "");
    case "$regexp":
      return "lastIndex" in json
        ? jsonElement("json", json)
        : textElement("regexp", content as string, { flags: json.flags });
    case "$bytes":
      return leaf("bytes", content as string, { type: json.type });
    case "$ref":
      return parent("ref", NONE, { to: content, class: json.class, classId: json.classId });
    case "$holes":
      return parent("holes", NONE, { count: content });
    case "$map":
      return parent(
        "map",
        each(content as Json[][], (entry) => parent("entry", list(entry, level))),
      );
    case "$set":
      return parent("set", list(content as Json[], level));
    case "$bare":
      return parent("bare", members("property", content as JsonObject, level));
    case "$value":
      return parent("value", members("field", json.fields as JsonObject, level), {
        class: content,
        layout: json.layout,
      });
    case "$shared":
      return holder("shared", value(json.value as Json, level), { label: content });
    case "$same":
      return parent("same", NONE, { label: content });
    default:
      return jsonElement("json", json);
  }
}
