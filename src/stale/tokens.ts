/** Splits TypeScript into tokens, in far less time than the compiler takes to load. It accepts any text. */

export interface Token {
  /** A "tag" comes from a doc comment. A "group" is a pair of brackets or backticks. */
  readonly kind: "word" | "literal" | "tag" | "sign" | "group";
  /** Of a group, what opens it. */
  readonly text: string;
  readonly startsLine: boolean;
  readonly inner?: readonly Token[];
}

/** The tags that decide what is stored, with the text that belongs to each. */
const TAGS = /(?<=[\s*])@(?:value|codec|transient|databaseOnly|renamedFrom(?:[ \t]+[^\s*@]+)?)(?![\w-])/g;

const GAP = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const COMMENTS = /\/\/.*|\/\*[\s\S]*?\*\//g;
const WORD = /[\w$#\u00a1-\u1fff\u3001-\ufefe\uff00-\uffff]+/y;
const STRING = /"(?:[^"\\\r\n]|\\\r\n|\\[\s\S])*"|'(?:[^'\\\r\n]|\\\r\n|\\[\s\S])*'/y;
const REGEXP = /\/(?:[^/\\[\r\n]|\\.|\[(?:[^\]\\\r\n]|\\.)*\])+\/\w*/y;
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[\s\S]|\$(?!\{))*/y;
const SIGN = /=>|\+\+|--|[\s\S]/y;
const CLOSERS: Partial<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };
const BEFORE_AN_OPERAND = /^(?:return|typeof|case|else|throw|yield|await|new|in|of|instanceof|keyof)$/;

export function tokensOf(source: string): Token[] {
  let position = 0;

  function take(pattern: RegExp): string {
    pattern.lastIndex = position;
    if (!pattern.test(source)) return "";
    const start = position;
    position = pattern.lastIndex;
    return source.slice(start, position);
  }

  function until(closer: string | undefined): Token[] {
    const tokens: Token[] = [];
    for (;;) {
      const gap = take(GAP);
      const startsLine = gap.includes("\n") || gap.includes("\r");
      if (gap.includes("@")) tokens.push(...tagsIn(gap));
      const first = source[position];
      if (first === undefined) return tokens;
      if (first === closer) {
        position++;
        return tokens;
      }
      tokens.push(next(first, startsLine, tokens));
    }
  }

  function next(first: string, startsLine: boolean, before: readonly Token[]): Token {
    const word = take(WORD);
    if (word) return { kind: "word", text: word, startsLine };
    if (first === "`" || CLOSERS[first]) {
      position++;
      return { kind: "group", text: first, startsLine, inner: first === "`" ? template() : until(CLOSERS[first]) };
    }
    // After `<`, a slash closes an element of JSX.
    const mayBeRegExp = first === "/" && !endsOperand(before, before.length - 1) && before.at(-1)?.text !== "<";
    const literal = mayBeRegExp ? take(REGEXP) : withDoubleQuotes(take(STRING));
    return literal ? { kind: "literal", text: literal, startsLine } : { kind: "sign", text: take(SIGN), startsLine };
  }

  function template(): Token[] {
    const parts: Token[] = [];
    for (;;) {
      parts.push({ kind: "literal", text: take(TEMPLATE_TEXT).replace(/\r\n?/g, "\n"), startsLine: false });
      if (source[position++] !== "$") return parts;
      position++;
      parts.push({ kind: "group", text: "{", startsLine: false, inner: until("}") });
    }
  }

  return until(undefined);
}

/** Whether an expression or a type can end with the token at that index. */
export function endsOperand(tokens: readonly Token[], index: number): boolean {
  const token = tokens[index];
  if (token === undefined || token.kind === "tag") return false;
  if (token.kind === "word") return !BEFORE_AN_OPERAND.test(token.text) || tokens[index - 1]?.text === ".";
  if (token.text === "!") return !token.startsLine && endsOperand(tokens, index - 1);
  return token.kind !== "sign" || token.text === "++" || token.text === "--";
}

function tagsIn(gap: string): Token[] {
  return (gap.match(COMMENTS) ?? [])
    .flatMap((comment) => (comment.startsWith("/**") && comment.match(TAGS)) || [])
    .map((tag) => ({ kind: "tag", text: tag.replace(/\s+/g, " "), startsLine: true }));
}

function withDoubleQuotes(string: string): string {
  return string && `"${string.slice(1, -1).replace(/\\(["'])/g, "$1")}"`;
}
