import { isName } from "../names.js";
import { Fault, forbiddenCharacter } from "./fault.js";

const PREDEFINED = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));
const CHARACTER_REFERENCE = /^#(?:[0-9]+|x[0-9a-fA-F]+)$/;

export function isCharacter(code: number): boolean {
  if (code < 0x20) return code === 0x9 || code === 0xa || code === 0xd;
  return code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
}

export function strayAmpersand(): Fault {
  return new Fault('An "&" must start a reference such as &name; or &#233;. For the character itself, write &amp;.');
}

/** What `&reference;` stands for, or `undefined` if it names an entity that needs a declaration. */
export function builtInText(reference: string): string | undefined {
  const predefined = PREDEFINED.get(reference);
  if (predefined !== undefined) return predefined;
  if (isName(reference)) return undefined;
  if (!CHARACTER_REFERENCE.test(reference)) throw strayAmpersand();
  const code = Number(`0${reference.slice(1)}`);
  if (!isCharacter(code)) throw forbiddenCharacter(code);
  return String.fromCodePoint(code);
}

/** The text of a literal, and what is between the `&` and the `;` of each reference in it. */
export function* partsOf(literal: string): Generator<[part: string, isReference: boolean]> {
  let start = 0;
  for (let ampersand = literal.indexOf("&"); ampersand >= 0; ampersand = literal.indexOf("&", start)) {
    const semicolon = literal.indexOf(";", ampersand);
    if (semicolon < 0) throw strayAmpersand();
    yield [literal.slice(start, ampersand), false];
    yield [literal.slice(ampersand + 1, semicolon), true];
    start = semicolon + 1;
  }
  yield [literal.slice(start), false];
}
