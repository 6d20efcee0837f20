import type { XmlAttribute } from "../events.js";
import { XMLNS_NAMESPACE, type XmlName } from "../names.js";
import { XmlMethod } from "./xml-method.js";

/** Canonical XML 1.0 with comments. */
export class CanonicalMethod extends XmlMethod {
  override doctype(): void {}

  override startElement(name: XmlName, attributes: readonly XmlAttribute[]): void {
    const inherited = this.place.depth === 0 ? this.subject.inherited : undefined;
    const added = inherited?.filter((each) => !attributes.some((own) => own.name.name === each.name.name));
    super.startElement(name, added ? [...added, ...attributes] : attributes);
  }

  override cdata(data: string): void {
    this.text(data);
  }

  protected override writeTag(opening: string, name: string, attributes: readonly XmlAttribute[]): void {
    super.writeTag(opening, name, attributes.length > 1 ? [...attributes].sort(inCanonicalOrder) : attributes);
  }

  protected override writeLeaf(markup: string): void {
    const escaped = markup.replaceAll("\r", "&#xD;");
    if (!this.isOutsideRoot()) super.writeLeaf(escaped);
    else super.writeLeaf(this.hasRoot ? `\n${escaped}` : `${escaped}\n`);
  }

  protected override endTopLevelNode(): void {}
}

function inCanonicalOrder({ name: first }: XmlAttribute, { name: second }: XmlAttribute): number {
  const declares = first.namespaceURI === XMLNS_NAMESPACE;
  if (declares !== (second.namespaceURI === XMLNS_NAMESPACE)) return declares ? -1 : 1;
  if (declares) return byCodePoints(first.name, second.name);
  return (
    byCodePoints(first.namespaceURI ?? "", second.namespaceURI ?? "") || byCodePoints(first.localName, second.localName)
  );
}

function byCodePoints(first: string, second: string): number {
  if (first === second) return 0;
  let index = 0;
  while (first.charCodeAt(index) === second.charCodeAt(index)) index++;
  return (first.codePointAt(index) ?? -1) - (second.codePointAt(index) ?? -1);
}
