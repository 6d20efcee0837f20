/** Text or bytes to the events of an `XmlHandler`. Everything here is synchronous, and nothing is fetched. */
import type { XmlHandler } from "../events.js";
import { HtmlParser } from "./html/html-parser.js";
import type { Parser, ParserOptions } from "./parser.js";
import { XmlParser } from "./xml-parser.js";

export type { Parser, ParserOptions };

/** Events come as the chunks do, so a handler may have had some by the time the document proves malformed. */
export function createXmlParser(handler: XmlHandler, options: ParserOptions = {}): Parser {
  return new XmlParser(handler, options);
}

/** All events come at `end`, since a later tag of HTML can move earlier nodes. */
export function createHtmlParser(handler: XmlHandler, options: ParserOptions = {}): Parser {
  return new HtmlParser(handler, options);
}
