import type { XmlAttribute } from "../events.js";
import { asciiLowerCase, nameOf, type XmlName } from "../names.js";
import type { Charset } from "./charset.js";
import { htmlNameOf } from "./html-elements.js";
import { Relay, type Stage } from "./stage.js";

const CHARSET_PARAMETER = /(charset\s*=\s*["']?)([^\s"';]+)/i;

/**
 * Makes a page's `meta` elements name the encoding that it is written in. A page in a legacy encoding is unreadable
 * without one near its start, so it gets one first in its `head`, in place of any that it had.
 */
export class MetaCharset extends Relay {
  private hasAdded = false;
  private isDropping = false;

  constructor(
    next: Stage,
    private readonly charset: Charset,
  ) {
    super(next);
  }

  override startElement(name: XmlName, attributes: readonly XmlAttribute[], hasText?: boolean): void {
    const { next, charset } = this;
    const element = htmlNameOf(name);
    const declaring = element === "meta" ? declaringAttribute(attributes) : undefined;
    this.isDropping = declaring !== undefined && this.hasAdded;
    if (this.isDropping) return;
    const truthful = declaring && attributes.map((each) => (each === declaring ? this.corrected(each) : each));
    next.startElement(name, truthful ?? attributes, hasText);
    if (element !== "head" || charset.isUnicode || this.hasAdded) return;
    const declaration = { name: nameOf(null, "charset", null), value: charset.name };
    next.startElement(nameOf(null, "meta", name.namespaceURI), [declaration], false);
    next.endElement();
    this.hasAdded = true;
  }

  override endElement(): void {
    if (!this.isDropping) this.next.endElement();
    this.isDropping = false;
  }

  private corrected({ name, value }: XmlAttribute): XmlAttribute {
    const actual = this.charset.name;
    const label = (old: string): string => (asciiLowerCase(old) === asciiLowerCase(actual) ? old : actual);
    if (asciiLowerCase(name.name) === "charset") return { name, value: label(value) };
    return { name, value: value.replace(CHARSET_PARAMETER, (_, before: string, old: string) => before + label(old)) };
  }
}

function declaringAttribute(attributes: readonly XmlAttribute[]): XmlAttribute | undefined {
  const named = (wanted: string) => attributes.find(({ name }) => asciiLowerCase(name.name) === wanted);
  const content = asciiLowerCase(named("http-equiv")?.value ?? "") === "content-type" ? named("content") : undefined;
  return named("charset") ?? (content && CHARSET_PARAMETER.test(content.value) ? content : undefined);
}
