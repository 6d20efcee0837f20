import { NAME_REST, NAME_START } from "../../names.js";
import { Fault } from "../fault.js";
import { checkNameLength } from "../limits.js";

const SPACE = /[ \t\n\r]+/y;
const NAME = new RegExp(`[${NAME_START}:][${NAME_REST}:]{0,65536}`, "uy");
const NAME_TOKEN = new RegExp(`[${NAME_REST}:]{1,65536}`, "uy");

/** A place in the text of a doctype or of a parameter entity. */
export class Scanner {
  offset = 0;

  constructor(readonly text: string) {}

  get isAtEnd(): boolean {
    return this.offset === this.text.length;
  }

  get isAtQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  sees(word: string): boolean {
    return this.text.startsWith(word, this.offset);
  }

  skip(word: string): boolean {
    if (!this.sees(word)) return false;
    this.offset += word.length;
    return true;
  }

  /** Skips the first of the words that comes next, if one does. */
  skipAny(...words: string[]): string | undefined {
    return words.find((word) => this.skip(word));
  }

  skipSpace(): boolean {
    return this.match(SPACE) !== undefined;
  }

  expect(word: string): void {
    if (!this.skip(word)) throw this.expected(`"${word}"`);
  }

  expectSpace(): void {
    if (!this.skipSpace()) throw this.expected("a space");
  }

  name(): string {
    return this.word(NAME);
  }

  nameToken(): string {
    return this.word(NAME_TOKEN);
  }

  /** What is between the quotes that come next. */
  literal(): string {
    const quote = this.skipAny('"', "'");
    if (quote === undefined) throw this.expected("a value in quotes");
    return this.upTo(quote);
  }

  /** The text before `ending`, which is skipped too. */
  upTo(ending: string): string {
    const end = this.text.indexOf(ending, this.offset);
    if (end < 0) throw new Fault(`What starts here in the doctype is never closed. End it with ${ending}`);
    const text = this.text.slice(this.offset, end);
    this.offset = end + ending.length;
    return text;
  }

  expected(what: string): Fault {
    if (this.sees("%")) {
      return new Fault(`The doctype needs ${what} here. A parameter entity can only stand between declarations.`);
    }
    const found = this.isAtEnd ? "it ends" : `it has ${JSON.stringify(this.text.slice(this.offset, this.offset + 12))}`;
    return new Fault(`The doctype needs ${what} here, but ${found}. Correct the declaration.`);
  }

  private word(pattern: RegExp): string {
    const word = this.match(pattern);
    if (word === undefined) throw this.expected("a name");
    checkNameLength(word);
    return word;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    this.offset += found?.length ?? 0;
    return found;
  }
}
