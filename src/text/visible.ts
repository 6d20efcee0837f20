/** The one place where text from outside is made harmless to a terminal, a log or a page. */

/** Controls, whatever reorders or breaks a line, what cannot be seen, and halves of surrogate pairs. */
const ACTIVE = /[\p{Cc}\p{Cs}\p{Default_Ignorable_Code_Point}\u2028\u2029\ufff9-\ufffb\ufffe\uffff]/gu;
/** These cannot be seen either, but emoji and several scripts need them to take their shape. */
const SHAPING = /[\p{Join_Control}\p{Variation_Selector}]/u;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

export type Spelling = (character: string) => string;

export const AS_IN_JSON: Spelling = (character) =>
  SHORT_ESCAPES[character] ??
  character.replace(/./gs, (codeUnit) => `\\u${codeUnit.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const AS_IN_XML: Spelling = (character) => `&#x${character.codePointAt(0)?.toString(16)};`;

/** Spells out the characters that would act instead of showing, but for those in `kept`. */
export function visible(text: string, kept = "", spell: Spelling = AS_IN_JSON): string {
  return text.replace(ACTIVE, (character) =>
    kept.includes(character) || SHAPING.test(character) ? character : spell(character),
  );
}

/** A copy of plain data with every string and key `visible`, for a report that then adds its own lines and colours. */
export function allVisible<Data>(data: Data): Data {
  if (typeof data === "string") return visible(data) as Data;
  if (typeof data !== "object" || data === null) return data;
  if (Array.isArray(data)) return data.map(allVisible) as Data;
  return Object.fromEntries(Object.entries(data).map(allVisible)) as Data;
}
