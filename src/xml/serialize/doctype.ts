import type { DoctypeDeclaration } from "../events.js";
import { type Characters, referenceTo } from "./characters.js";
import type { Place } from "./place.js";

const WHAT = "the document type";
const LITERAL = `"[^"]*"|'[^']*'`;
const LITERALS = new RegExp(LITERAL, "g");
const PARTS = new RegExp(`<!--[^]*?-->|<\\?[^]*?\\?>|<!(?:[^"'>]+|${LITERAL})*>`, "g");
/** The declarations whose literals may have character references. */
const TAKES_REFERENCES = /^<!(?:ATTLIST|ENTITY\s+(?:%\s+)?[^\s"']+\s+["'])/;
const PUBLIC_ID = /^[-a-zA-Z0-9 \r\n'()+,./:=?;!*#@$_%]*$/;

export function xmlDoctype(doctype: DoctypeDeclaration, characters: Characters, place: Place): string {
  const { name, publicId, systemId, internalSubset } = doctype;
  if (!PUBLIC_ID.test(publicId)) place.refuse(WHAT, "its public identifier has a character that XML forbids there.");
  const identifiers = identifiersOf(doctype, publicId !== "" || systemId !== "", place);
  const refer = characters.escaper({}, referenceTo);
  const subset = internalSubset?.replace(PARTS, (part) =>
    TAKES_REFERENCES.test(part) ? part.replace(LITERALS, (literal) => refer(literal, WHAT)) : part,
  );
  return characters.escaper()(`<!DOCTYPE ${name}${identifiers}${subset === undefined ? "" : ` [${subset}]`}>`, WHAT);
}

/** The identifiers are kept, since they decide whether a browser uses quirks mode. */
export function htmlDoctype(doctype: DoctypeDeclaration, characters: Characters, place: Place): string {
  const content = doctype.name + identifiersOf(doctype, doctype.systemId !== "", place);
  if (content.includes(">")) place.refuse(WHAT, "it contains >, which would end it. Remove that.");
  return characters.escaper()(`<!DOCTYPE ${content}>`, WHAT);
}

function identifiersOf({ publicId, systemId }: DoctypeDeclaration, withSystemId: boolean, place: Place): string {
  const system = withSystemId ? ` ${quoted(systemId, place)}` : "";
  return publicId === "" ? system && ` SYSTEM${system}` : ` PUBLIC ${quoted(publicId, place)}${system}`;
}

function quoted(identifier: string, place: Place): string {
  if (!identifier.includes('"')) return `"${identifier}"`;
  if (identifier.includes("'")) place.refuse(WHAT, "an identifier has both kinds of quotes. Write one as %22 or %27.");
  return `'${identifier}'`;
}
