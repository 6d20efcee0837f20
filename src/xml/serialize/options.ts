import { inspect } from "node:util";
import { badArgument } from "../../errors.js";
import type { XmlAttribute, XmlDeclaration } from "../events.js";
import { type Charset, charsetNamed, UTF_8 } from "./charset.js";

/** How XML is written. */
export interface SerializeOptions {
  /** By default `html` for an HTML document and its nodes, and otherwise `xml`. `text` writes only the text. */
  method?: "xml" | "html" | "text" | undefined;
  /** UTF-8 by default. A character that it cannot hold becomes a character reference. */
  encoding?: string | undefined;
  /** A number of spaces, or a string of spaces and tabs. Mixed content and `xml:space="preserve"` are left alone. */
  indent?: number | string | undefined;
  /** What each line ends with, `"\n"` by default. */
  lineEnding?: "\n" | "\r\n" | "\r" | undefined;
  /** Whether to begin with `<?xml …?>`. By default only a whole document does. */
  declaration?: boolean | undefined;
  /** Canonical XML 1.0 with comments, which settles all the other options. */
  canonical?: boolean | undefined;
  /** `<a/>`, the default, or `<a></a>`. */
  emptyElements?: "short" | "long" | undefined;
}

/** What is being written. */
export interface Subject {
  readonly isDocument: boolean;
  readonly isHtml: boolean;
  /** Used unless a `declaration` event comes. */
  readonly declaration?: XmlDeclaration | null;
  /** For a part of a document, the namespace declarations and `xml:` attributes that its ancestors give it. */
  readonly inherited?: readonly XmlAttribute[];
}

/** Checked options, with the defaults filled in. */
export interface Settings {
  readonly method: "xml" | "html" | "text";
  readonly charset: Charset;
  /** `""` for none. */
  readonly indent: string;
  readonly lineEnding: string;
  readonly declaration: boolean;
  readonly canonical: boolean;
  readonly shortEmptyElements: boolean;
}

const WIDEST_INDENT = 16;
const INDENT = new RegExp(`^[ \\t]{0,${WIDEST_INDENT}}$`);

type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

const RULES: Record<keyof SerializeOptions, Rule> = {
  method: oneOf("xml", "html", "text"),
  encoding: [
    'UTF-8, UTF-16 or the name of an encoding that extends ASCII, such as "ISO-8859-1" or "Shift_JIS"',
    (value) => typeof value === "string" && charsetNamed(value) !== undefined,
  ],
  indent: [
    `a whole number from 0 to ${WIDEST_INDENT}, or a string of up to ${WIDEST_INDENT} spaces and tabs`,
    (value) =>
      typeof value === "number"
        ? Number.isInteger(value) && value >= 0 && value <= WIDEST_INDENT
        : typeof value === "string" && INDENT.test(value),
  ],
  lineEnding: oneOf("\n", "\r\n", "\r"),
  declaration: oneOf(true, false),
  canonical: oneOf(true, false),
  emptyElements: oneOf("short", "long"),
};

export function settingsOf(options: SerializeOptions | undefined, subject: Subject): Settings {
  const given = checked(options ?? {});
  const canonical = given.canonical ?? false;
  const method = given.method ?? (subject.isHtml && !canonical ? "html" : "xml");
  const settings: Settings = {
    method,
    charset: charsetNamed(given.encoding ?? UTF_8.name) as Charset,
    indent: typeof given.indent === "number" ? " ".repeat(given.indent) : (given.indent ?? ""),
    lineEnding: given.lineEnding ?? "\n",
    declaration: given.declaration ?? (subject.isDocument && method === "xml" && !canonical),
    canonical,
    shortEmptyElements: given.emptyElements === undefined ? !canonical : given.emptyElements === "short",
  };
  if (canonical) {
    refuseAny("canonical output", {
      method: method !== "xml",
      encoding: settings.charset !== UTF_8,
      indent: settings.indent !== "",
      lineEnding: settings.lineEnding !== "\n",
      declaration: settings.declaration,
      emptyElements: settings.shortEmptyElements,
    });
  } else if (method !== "xml") {
    refuseAny(`the method ${method}`, {
      indent: method === "text" && settings.indent !== "",
      declaration: settings.declaration,
      emptyElements: given.emptyElements !== undefined,
    });
  }
  return settings;
}

function checked(options: SerializeOptions): SerializeOptions {
  if (typeof options !== "object" || Array.isArray(options)) {
    throw badArgument(`The options must be an object, such as { indent: 2 }, and not ${inspect(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(RULES, name)) {
      throw badArgument(`There is no option ${name}. The options are ${Object.keys(RULES).join(", ")}.`);
    }
    const [expected, accepts] = RULES[name as keyof SerializeOptions];
    if (!accepts(value)) throw badArgument(`The option ${name} cannot be ${inspect(value)}. Give ${expected}.`);
  }
  return options;
}

function refuseAny(what: string, conflicts: Record<string, boolean>): void {
  const name = Object.keys(conflicts).find((each) => conflicts[each]);
  if (name !== undefined) throw badArgument(`The option ${name} does not go with ${what}. Leave it out.`);
}

function oneOf(...values: unknown[]): Rule {
  return [values.map((each) => JSON.stringify(each)).join(" or "), (value) => values.includes(value)];
}
