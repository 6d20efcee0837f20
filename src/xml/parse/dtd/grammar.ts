/** The parts of declarations that need no knowledge of the others. */
import { Fault } from "../fault.js";
import { checkNameLength } from "../limits.js";
import { builtInText, partsOf } from "../references.js";
import { TextBuffer } from "../text-buffer.js";
import type { Scanner } from "./scanner.js";

export interface ExternalId {
  readonly publicId: string | null;
  readonly systemId: string | null;
}

/** Each comes before those that it starts with. */
const TOKENIZED_TYPES = ["IDREFS", "IDREF", "ID", "ENTITY", "ENTITIES", "NMTOKENS", "NMTOKEN"];
const NOT_IN_PUBLIC_ID = /[^-a-zA-Z0-9 \r\n'()+,./:=?;!*#@$_%]/u;

/** For the name of an entity, a notation or a processing instruction. */
export function withoutColon(name: string): string {
  checkNameLength(name);
  if (!name.includes(":")) return name;
  throw new Fault(`"${name}" cannot have a colon, since it names no element or attribute. Rename it.`);
}

/** @param mayBePublicOnly As for a notation. */
export function readExternalId(scanner: Scanner, mayBePublicOnly = false): ExternalId {
  const keyword = scanner.skipAny("SYSTEM", "PUBLIC");
  if (keyword === undefined) throw scanner.expected("SYSTEM or PUBLIC");
  scanner.expectSpace();
  if (keyword === "SYSTEM") return { publicId: null, systemId: scanner.literal() };
  const written = scanner.literal();
  const [stray] = NOT_IN_PUBLIC_ID.exec(written) ?? [];
  if (stray !== undefined) throw new Fault(`A public identifier cannot contain ${JSON.stringify(stray)}. Remove it.`);
  const publicId = written.replace(/\s+/g, " ").trim();
  const isSpaced = scanner.skipSpace();
  if (mayBePublicOnly && !scanner.isAtQuote) return { publicId, systemId: null };
  if (!isSpaced) throw scanner.expected("a space and a system identifier");
  return { publicId, systemId: scanner.literal() };
}

/** The replacement text. Character references are replaced now, and entities when it is used. */
export function readEntityValue(scanner: Scanner): string {
  const literal = scanner.literal();
  if (literal.includes("%")) throw new Fault('The value of an entity cannot contain "%" here. Write &#37;.');
  const value = new TextBuffer();
  for (const [part, isReference] of partsOf(literal)) {
    const plain = isReference ? builtInText(part) : part;
    value.add(plain !== undefined && (!isReference || part.startsWith("#")) ? plain : `&${part};`);
  }
  return value.take();
}

/** Gives whether the type is other than CDATA. */
export function readAttributeType(scanner: Scanner): boolean {
  if (scanner.skip("CDATA")) return false;
  if (scanner.skipAny(...TOKENIZED_TYPES)) return true;
  const isNotation = scanner.skip("NOTATION");
  if (isNotation) scanner.expectSpace();
  if (!scanner.skip("(")) throw scanner.expected(isNotation ? '"("' : "a type such as CDATA");
  do {
    scanner.skipSpace();
    if (isNotation) scanner.name();
    else scanner.nameToken();
    scanner.skipSpace();
  } while (scanner.skip("|"));
  scanner.expect(")");
  return true;
}

/** Checks its syntax. Documents are not validated against it. */
export function skipContentModel(scanner: Scanner): void {
  if (scanner.skipAny("EMPTY", "ANY")) return;
  if (!scanner.skip("(")) throw scanner.expected('EMPTY, ANY or "("');
  scanner.skipSpace();
  if (scanner.skip("#PCDATA")) skipMixedContent(scanner);
  else skipGroups(scanner);
}

function skipMixedContent(scanner: Scanner): void {
  scanner.skipSpace();
  if (scanner.skipAny(")*", ")")) return;
  while (scanner.skip("|")) {
    scanner.skipSpace();
    scanner.name();
    scanner.skipSpace();
  }
  scanner.expect(")*");
}

function skipGroups(scanner: Scanner): void {
  // For each open group, its separator once that is known.
  const separators: (string | undefined)[] = [undefined];
  for (;;) {
    for (scanner.skipSpace(); scanner.skip("("); scanner.skipSpace()) separators.push(undefined);
    scanner.name();
    for (;;) {
      scanner.skipAny("?", "*", "+");
      if (separators.length === 0) return;
      scanner.skipSpace();
      if (!scanner.skip(")")) break;
      separators.pop();
    }
    const known = separators.pop();
    const allowed = known === undefined ? ["|", ","] : [known];
    const separator = scanner.skipAny(...allowed);
    if (separator === undefined) throw scanner.expected(`"${allowed.join('", "')}" or ")"`);
    separators.push(separator);
  }
}
