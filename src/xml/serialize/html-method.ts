import type { DoctypeDeclaration, XmlAttribute } from "../events.js";
import { HTML_NAMESPACE, SVG_NAMESPACE, XML_NAMESPACE, type XmlName } from "../names.js";
import { Characters, type Escape, NOT_IN_HTML, referenceTo } from "./characters.js";
import { htmlDoctype } from "./doctype.js";
import { DROPS_FIRST_LINE_FEED, htmlNameOf, misplacesEnd, RAW_TEXT, VOID } from "./html-elements.js";
import type { Settings, Subject } from "./options.js";
import type { Output } from "./output.js";
import { Place } from "./place.js";
import type { Stage } from "./stage.js";

const IN_TEXT = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\u00A0": "&nbsp;", "\r": "&#xD;" };
const IN_ATTRIBUTE = { ...IN_TEXT, '"': "&quot;" };
/** HTML reads these, as references or as bytes of ISO-8859-1, as characters of windows-1252. */
const REMAPPED = /[\x80\x82-\x8C\x8E\x91-\x9C\x9E\x9F]/;
const UNPREFIXED = new Set([HTML_NAMESPACE, SVG_NAMESPACE, "http://www.w3.org/1998/Math/MathML"]);
const FIXED_PREFIXES = new Map<string | null, string>([
  [XML_NAMESPACE, "xml"],
  ["http://www.w3.org/1999/xlink", "xlink"],
]);
const ELEMENT_NAME = /^[A-Za-z][^\t\n\f\r />]*$/;
const ATTRIBUTE_NAME = /^[^\t\n\f\r />][^\t\n\f\r />=]*$/;

/** Writes as the HTML standard does, but refuses where that would drop content or end a node early. */
export class HtmlMethod implements Stage {
  private readonly place = new Place();
  private readonly characters: Characters;
  private readonly verbatim: Escape;
  private readonly inText: Escape;
  private readonly inAttribute: Escape;
  private readonly breaksTopLevel: boolean;
  private readonly ancestors: string[] = [];
  /** The HTML name of the innermost open element. */
  private parent = "";
  private isAtStart = false;
  /** The content so far of a raw text element, which is checked as a whole. */
  private rawText = "";

  constructor(
    private readonly output: Output,
    { charset, indent }: Settings,
    subject: Subject,
  ) {
    this.characters = new Characters(NOT_IN_HTML, charset, this.place, charset.isUnicode ? undefined : REMAPPED);
    this.verbatim = this.characters.escaper();
    this.inText = this.characters.escaper(IN_TEXT, referenceTo);
    this.inAttribute = this.characters.escaper(IN_ATTRIBUTE, referenceTo);
    this.breaksTopLevel = subject.isDocument && indent !== "";
  }

  declaration(): void {}

  doctype(doctype: DoctypeDeclaration): void {
    this.write(htmlDoctype(doctype, this.characters, this.place));
    this.endNode();
  }

  startElement(name: XmlName, attributes: readonly XmlAttribute[]): void {
    if (RAW_TEXT.has(this.parent)) this.place.refuse(`the element ${name.name}`, `${this.parent} holds only text.`);
    this.write("<");
    const tagName = UNPREFIXED.has(name.namespaceURI ?? "") ? name.localName : name.name;
    this.place.enter(tagName);
    let tag = this.checked(tagName, ELEMENT_NAME);
    for (const { name, value } of attributes) {
      const prefix = FIXED_PREFIXES.get(name.namespaceURI);
      const written = this.checked(prefix === undefined ? name.name : `${prefix}:${name.localName}`, ATTRIBUTE_NAME);
      tag += ` ${written}="${this.inAttribute(value, "the attribute", written)}"`;
    }
    this.output.write(`${tag}>`);
    this.ancestors.push(this.parent);
    this.parent = htmlNameOf(name);
    this.isAtStart = true;
  }

  endElement(): void {
    const { parent, rawText } = this;
    if (rawText !== "" && misplacesEnd(parent, rawText)) {
      this.place.refuse("the text", `a tag in it would move the end of the ${parent} element. Escape its <.`);
    }
    const name = this.place.leave();
    if (!VOID.has(parent)) this.output.write(`${rawText}</${name}>`);
    this.rawText = "";
    this.parent = this.ancestors.pop() as string;
    this.isAtStart = false;
    this.endNode();
  }

  text(data: string): void {
    if (RAW_TEXT.has(this.parent)) this.write(this.verbatim(data, "the text"));
    else {
      const isDropped = this.isAtStart && data.startsWith("\n") && DROPS_FIRST_LINE_FEED.has(this.parent);
      this.write((isDropped ? "\n" : "") + this.inText(data, "the text"));
    }
  }

  cdata(data: string): void {
    if (data !== "") this.text(data);
  }

  comment(data: string): void {
    if (/^-?>|--!?>/.test(data)) this.place.refuse("the comment", "a > in it would end it. Put a space before that.");
    this.write(`<!--${this.verbatim(data, "the comment")}-->`);
    this.endNode();
  }

  processingInstruction(target: string, data: string): void {
    const what = `the processing instruction ${target}`;
    if (`${target}${data}`.includes(">")) this.place.refuse(what, "in HTML a > would end it. Use the method xml.");
    this.write(`<?${this.verbatim(`${target} ${data}`, what)}>`);
    this.endNode();
  }

  finish(): void {}

  private write(content: string): void {
    if (VOID.has(this.parent)) {
      this.place.refuse("the content", `in HTML ${this.parent} is always empty. Remove it, or use the method xml.`);
    }
    this.isAtStart = false;
    if (RAW_TEXT.has(this.parent)) this.rawText += content;
    else this.output.write(content);
  }

  private endNode(): void {
    if (this.breaksTopLevel && this.place.depth === 0) this.output.write("\n");
  }

  private checked(name: string, pattern: RegExp): string {
    if (!pattern.test(name))
      this.place.refuse(`the name ${JSON.stringify(name)}`, "HTML does not allow it. Rename it.");
    return this.verbatim(name, "the name", name);
  }
}
