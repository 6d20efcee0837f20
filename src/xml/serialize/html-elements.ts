/** What the HTML standard says of each element. */
import { asciiLowerCase, HTML_NAMESPACE, type XmlName } from "../names.js";

export const VOID: ReadonlySet<string> = setOf(
  "area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr",
);
/** `noscript` is not among them, since no script runs here. */
export const RAW_TEXT: ReadonlySet<string> = setOf("iframe noembed noframes plaintext script style xmp");
/** A parser drops a line feed that follows their start tag. */
export const DROPS_FIRST_LINE_FEED: ReadonlySet<string> = setOf("listing pre textarea");
/** White space beside these is not shown. */
export const BLOCK: ReadonlySet<string> = setOf(
  "address article aside blockquote body caption center col colgroup dd details dir div dl dt fieldset figcaption " +
    "figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html legend li listing main menu nav " +
    "ol p pre search section summary table tbody td tfoot th thead tr ul",
);
/** Nor is white space between the children of these. */
export const SHOWS_NO_TEXT: ReadonlySet<string> = setOf("colgroup frameset head html table tbody tfoot thead tr");

/** The name by which HTML knows an element, or `""`. One in no namespace counts, so plain XML can be written as HTML. */
export function htmlNameOf({ namespaceURI, localName }: XmlName): string {
  return namespaceURI === HTML_NAMESPACE ? localName : namespaceURI === null ? asciiLowerCase(localName) : "";
}

/** Whether a parser would end a raw text element anywhere but at the end tag that follows this text. */
export function misplacesEnd(element: string, text: string): boolean {
  if (element === "plaintext") return false;
  if (element !== "script") return new RegExp(`</${element}[\\t\\n\\f\\r />]`, "i").test(text);
  // After <!-- and <script, the next </script> does not count.
  let state: "plain" | "comment" | "nested" = "plain";
  for (const [token] of text.matchAll(/<!(?=--)|-->|<\/?script[\t\n\f\r />]/gi)) {
    if (token === "-->") state = "plain";
    else if (token === "<!") state = state === "plain" ? "comment" : state;
    else if (token[1] !== "/") state = state === "comment" ? "nested" : state;
    else if (state === "nested") state = "comment";
    else return true;
  }
  return state === "nested";
}

function setOf(names: string): ReadonlySet<string> {
  return new Set(names.split(" "));
}
