import { isName } from "../names.js";

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
const AMPERSAND = 0x26;
export const SLASH = 0x2f;
export const SEMICOLON = 0x3b;
export const LESS = 0x3c;
export const GREATER = 0x3e;
export const QUESTION = 0x3f;
const CLOSING_BRACKET = 0x5d;

const PLAIN_RUN = /[ -%'-;=-\\^-\ud7ff]*/y;
const IN_NAME = Uint8Array.from({ length: 0x80 }, (_, code) => Number(isName(`a${String.fromCharCode(code)}`)));

/** Whether a code unit is a whole character that stands for itself in text, on the same line. */
export function isPlainText(code: number): boolean {
  if (code > CLOSING_BRACKET) return code < 0xd800;
  return code >= SPACE ? code !== LESS && code !== AMPERSAND && code !== CLOSING_BRACKET : code === TAB;
}

/** Skips what `isPlainText` accepts, less tabs. The character at `start` is known to be plain. */
export function endOfPlainText(text: string, start: number): number {
  PLAIN_RUN.lastIndex = start + 1;
  PLAIN_RUN.test(text);
  return PLAIN_RUN.lastIndex;
}

/** Whether `name` and `>` come next. It says no to surrogate pairs, which take one column for two units. */
export function isEndTagAt(text: string, start: number, name: string): boolean {
  if (start + name.length >= text.length) return false;
  for (let index = 0; index < name.length; index++) {
    const code = name.charCodeAt(index);
    if (code !== text.charCodeAt(start + index) || code >= 0xd800) return false;
  }
  return text.charCodeAt(start + name.length) === GREATER;
}

export function endOfAsciiName(text: string, start: number): number {
  let end = start;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (code >= IN_NAME.length || IN_NAME[code] === 0) break;
  }
  return end;
}
