import type { Charset } from "./charset.js";
import type { Place } from "./place.js";

/** Contents of character classes. Under the flag `u`, the range of surrogates matches only those without a partner. */
export const SURROGATES = "\\uD800-\\uDFFF";
export const NOT_IN_XML: string = `\\0-\\x08\\x0B\\x0C\\x0E-\\x1F${SURROGATES}\\uFFFE\\uFFFF`;
export const NOT_IN_HTML: string = `\\0${SURROGATES}`;

/** @param what Names the text in a refusal, with `name` after it. */
export type Escape = (text: string, what: string, name?: string) => string;

export function referenceTo(character: string): string {
  return `&#x${hexOf(character)};`;
}

/** Makes the functions that check and escape text for one language and encoding. */
export class Characters {
  private readonly forbidden: RegExp;

  /** @param unreferable Characters for which a reference would mean something else. */
  constructor(
    private readonly forbiddenClass: string,
    private readonly charset: Charset,
    private readonly place: Place,
    private readonly unreferable?: RegExp,
  ) {
    this.forbidden = patternOf(`[${forbiddenClass}]`, "u");
  }

  /** @param refer Writes a character that the encoding lacks. Without it, such a character is refused. */
  escaper(escapes: Readonly<Record<string, string>> = {}, refer?: (character: string) => string): Escape {
    const special = Object.keys(escapes).join("") + this.forbiddenClass;
    const { isUnicode } = this.charset;
    // Most text needs nothing, and a pattern without the flag `u` finds that out faster.
    const suspect = patternOf(`[${special}${isUnicode ? "" : "\\x80-\\uFFFF"}]`, "");
    const each = patternOf(`[${special}${isUnicode ? "" : "\\x80-\\u{10FFFF}"}]`, "gu");
    return (text, what, name) => {
      if (!suspect.test(text)) return text;
      let escaped = "";
      let from = 0;
      each.lastIndex = 0;
      for (let match = each.exec(text); match !== null; match = each.exec(text)) {
        const character = match[0];
        const written = escapes[character] ?? this.unusual(character, refer, what, name);
        if (written === character) continue;
        escaped += text.slice(from, match.index) + written;
        from = match.index + character.length;
      }
      return escaped + text.slice(from);
    };
  }

  private unusual(character: string, refer: ((character: string) => string) | undefined, what: string, name?: string) {
    const isAllowed = !this.forbidden.test(character);
    if (isAllowed && !this.unreferable?.test(character)) {
      if (this.charset.holds(character)) return character;
      if (refer !== undefined) return refer(character);
    }
    const code = `U+${hexOf(character).padStart(4, "0")}`;
    const kind = /\p{Surrogate}/u.test(character) ? "half of a surrogate pair" : "not an allowed character";
    return this.place.refuse(
      name === undefined ? what : `${what} ${name}`,
      isAllowed
        ? `${this.charset.name} has no ${code}, and no character reference can stand for it there. Use UTF-8.`
        : `${code} is ${kind}. Remove it, or encode the data, as with base64.`,
    );
  }
}

const patterns = new Map<string, RegExp>();

/** A query makes a serializer for each result, so the few patterns are shared. */
function patternOf(source: string, flags: string): RegExp {
  const key = flags + source;
  if (!patterns.has(key)) patterns.set(key, new RegExp(source, flags));
  return patterns.get(key) as RegExp;
}

function hexOf(character: string): string {
  return (character.codePointAt(0) as number).toString(16).toUpperCase();
}
