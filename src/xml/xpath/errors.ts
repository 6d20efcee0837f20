import { messageOf, OzoneError } from "../../errors.js";

const LONGEST_REASON = 240;

/** Its message has the form of fontoxpath's. */
export class XPathError extends Error {
  constructor(code: string, reason: string) {
    super(`${code}: ${reason}`);
  }
}

export interface Place {
  readonly line: number;
  readonly column: number;
}

/** Whether the expression is to blame, and not the database or the size of the work. */
export function isFaultOfExpression(error: unknown): boolean {
  return !(error instanceof OzoneError || error instanceof DOMException || isExhaustion(error));
}

/** fontoxpath tells it for a syntax error, and for others only if it is debugging. */
export function placeOf(error: unknown, expression: string): Place | undefined {
  const offset = (error as { position?: { start: { offset: number } } }).position?.start.offset;
  if (offset === undefined) return undefined;
  const lines = expression.replace(/\r\n?/g, "\n").slice(0, offset).split("\n");
  return { line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

export function reported(error: unknown, place?: Place): unknown {
  if (isExhaustion(error)) {
    const cause = /call stack/.test(messageOf(error)) ? "goes too deep" : "builds too large a value";
    return new OzoneError("OZONE_LIMIT", `The expression ${cause}. Simplify it, or apply it to less of the document.`);
  }
  if (!isFaultOfExpression(error)) return error;
  // A located error starts with an excerpt of the expression.
  const message = messageOf(error).replace(/^[\s\S]*?\n\nError: /, "");
  const [, code = "FOER0000", rest = ""] = /^(?:([A-Z]{4}\d{4})[:,]? *)?(.*)/.exec(message) as string[];
  const where = place === undefined ? "" : ` at line ${place.line}, column ${place.column}`;
  return new OzoneError("OZONE_BAD_ARGUMENT", `${code}${where}: ${readable(rest)}.`);
}

function isExhaustion(error: unknown): boolean {
  return error instanceof RangeError && /call stack|Invalid (string|array) length|maximum size/.test(error.message);
}

function readable(reason: string): string {
  if (reason.startsWith("Failed to parse script")) {
    const expected = reason.replace(/^.*?Expected /, "");
    const isTelling = expected.length < 40 && expected !== "end of input";
    return `The expression cannot be read from here on${isTelling ? `: expected ${expected}` : ""}`;
  }
  const missing = /^(?:No selector counterpart for|Not implemented): (\w+(?:Clause|Constructor|Expr|Test))/.exec(
    reason,
  );
  if (missing !== null) return `The expression uses XQuery's ${missing[1]}, which is not supported`;
  const short = reason
    .replace(/Q\{http:\/\/www\.w3\.org\/2005\/xpath-functions\/?(\w*)\}/g, (_, prefix) => prefix && `${prefix}:`)
    .replace(/[. ]+$/, "");
  return short.length > LONGEST_REASON
    ? `${short.slice(0, LONGEST_REASON)}…`
    : short || "The expression raised an error";
}
