import type { XmlAttribute } from "../events.js";
import { HTML_NAMESPACE, SVG_NAMESPACE, type XmlName } from "../names.js";
import { NOT_WHITE_SPACE } from "../white-space.js";
import { BLOCK, DROPS_FIRST_LINE_FEED, htmlNameOf, SHOWS_NO_TEXT } from "./html-elements.js";
import type { Settings, Subject } from "./options.js";
import { Relay, type Stage } from "./stage.js";

/** Where an element's content may get line breaks. In HTML, white space between inline elements would show. */
type Breaks = "nowhere" | "besideBlocks" | "everywhere";

/** Replaces the white space between the children of elements that have no other text. */
export class Indenter extends Relay {
  private readonly outer: Breaks[] = [];
  /** Whether each open element is an HTML block. */
  private readonly blocks: boolean[] = [];
  private breaks: Breaks = "nowhere";
  private previous: "nothing" | "block" | "other" = "nothing";
  /** White space that is kept only if no line break takes its place. */
  private held = "";
  private readonly isPreserved: boolean;

  constructor(
    next: Stage,
    private readonly settings: Settings,
    subject: Subject,
  ) {
    super(next);
    this.isPreserved = preservesSpace(subject.inherited ?? []);
  }

  override startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void {
    const isHtml = this.settings.method === "html" || name.namespaceURI === HTML_NAMESPACE;
    const htmlName = isHtml ? htmlNameOf(name) : undefined;
    const isBlock = htmlName !== undefined && BLOCK.has(htmlName);
    const mayBreak =
      this.outer.length === 0
        ? !this.isPreserved
        : this.breaks === "everywhere" || (this.breaks === "besideBlocks" && isBlock);
    this.separate(this.outer.length, isBlock);
    this.next.startElement(name, attributes);
    this.outer.push(this.breaks);
    this.breaks = mayBreak && !hasText && !preservesSpace(attributes) ? breaksIn(name, htmlName) : "nowhere";
    this.previous = "nothing";
    this.blocks.push(isBlock);
  }

  override endElement(): void {
    // White space that is all of an element's content is its value.
    if (this.previous === "nothing") this.release();
    else this.separate(this.outer.length - 1, false);
    this.next.endElement();
    this.breaks = this.outer.pop() as Breaks;
    this.previous = this.blocks.pop() ? "block" : "other";
  }

  override text(data: string): void {
    if (this.breaks !== "nowhere" && !NOT_WHITE_SPACE.test(data)) this.held += data;
    else {
      this.stopBreaking();
      this.next.text(data);
    }
  }

  override cdata(data: string): void {
    this.stopBreaking();
    this.next.cdata(data);
  }

  protected override beforeMarkup(): void {
    this.separate(this.outer.length, false);
    this.previous = "other";
  }

  private separate(depth: number, isBeforeBlock: boolean): void {
    const { breaks } = this;
    if (breaks === "everywhere" || (breaks === "besideBlocks" && (isBeforeBlock || this.previous === "block"))) {
      this.held = `\n${this.settings.indent.repeat(depth)}`;
    }
    this.release();
  }

  private stopBreaking(): void {
    this.release();
    this.breaks = "nowhere";
  }

  private release(): void {
    if (this.held !== "") this.next.text(this.held);
    this.held = "";
  }
}

function breaksIn(name: XmlName, htmlName: string | undefined): Breaks {
  if (htmlName === undefined)
    return name.namespaceURI === SVG_NAMESPACE && name.localName === "text" ? "nowhere" : "everywhere";
  if (SHOWS_NO_TEXT.has(htmlName)) return "everywhere";
  return BLOCK.has(htmlName) && !DROPS_FIRST_LINE_FEED.has(htmlName) ? "besideBlocks" : "nowhere";
}

function preservesSpace(attributes: readonly XmlAttribute[]): boolean {
  return attributes.some(({ name, value }) => value === "preserve" && name.name === "xml:space");
}
