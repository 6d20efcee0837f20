import type { XmlNode } from "../views.js";

const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", '"': "&quot;" };

/** What comes before and after the text of a node that is not an element. */
export function delimitersOf({ kind, name }: XmlNode): [open: string, close: string] {
  switch (kind) {
    case "attribute":
      return [`${name}="`, '"'];
    case "comment":
      return ["<!--", "-->"];
    case "cdata":
      return ["<![CDATA[", "]]>"];
    case "instruction":
      return [`<?${name} `, "?>"];
    case "doctype":
      return [`<!DOCTYPE ${name}`, ">"];
    case "text":
      return ["", ""];
    default:
      return [`#${kind}`, ""];
  }
}

/** A node's text on one line, where it cannot be taken for markup. */
export function shownTextOf({ kind, text = "" }: XmlNode): string {
  const escaped = (special: RegExp): string => text.replace(special, (character) => ENTITIES[character] as string);
  if (kind === "attribute") return escaped(/[&<"]/g);
  return (kind === "text" ? escaped(/[&<]/g) : text).replace(/[ \t]*\n[ \t\n]*/g, " ");
}

/** The text of an element that holds nothing else, which then fits on the element's own line. */
export function onlyTextOf({ kind, children, next }: XmlNode): XmlNode | undefined {
  const isAlone = kind === "element" && children?.length === 1 && next === undefined;
  return isAlone && children[0]?.kind === "text" ? children[0] : undefined;
}
