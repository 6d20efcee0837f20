import type { DefaultTreeAdapterTypes } from "parse5";
import type { Position } from "../../../text/position.js";
import type { XmlHandler } from "../../events.js";
import { nameOf, type XmlName } from "../../names.js";
import { MAX_HTML_LENGTH, overLimit } from "../limits.js";
import { CheckedParser, type ParserOptions } from "../parser.js";
import { decodePage } from "./encoding.js";
import { parsePage, walk } from "./tree.js";

/** Collects a page, and gives its events at the end. */
export class HtmlParser extends CheckedParser {
  private readonly chunks: Buffer[] = [];
  private text = "";
  private length = 0;
  private readonly names = new Map<string, XmlName>();

  constructor(
    private readonly handler: XmlHandler,
    options: ParserOptions,
  ) {
    super(options);
  }

  protected writeString(text: string): void {
    this.count(text.length, "characters");
    this.text += text;
  }

  protected writeBytes(bytes: Buffer): void {
    this.count(bytes.length, "bytes");
    this.chunks.push(Buffer.from(bytes));
  }

  protected finish(): void {
    const text =
      this.chunks.length > 0
        ? decodePage(Buffer.concat(this.chunks.splice(0)), this.options.encoding)
        : this.text.replace(/^\ufeff/, "");
    for (const node of walk(parsePage(text))) this.emit(node);
  }

  /** A fault with no place of its own is about the whole page. */
  protected position(): Position {
    return { line: 1, column: 1 };
  }

  private count(length: number, unit: string): void {
    this.length += length;
    if (this.length <= MAX_HTML_LENGTH) return;
    throw overLimit("The page is longer than", MAX_HTML_LENGTH, unit, "Split it, or convert it to XML.");
  }

  private emit(node: DefaultTreeAdapterTypes.ChildNode | null): void {
    const { handler } = this;
    if (node === null) handler.endElement();
    else if ("tagName" in node) {
      const attributes = node.attrs.map(({ prefix, name, namespace, value }) => ({
        name: this.interned(prefix || null, name, namespace ?? null),
        value,
      }));
      handler.startElement(this.interned(null, node.tagName, node.namespaceURI), attributes);
    } else if ("value" in node) handler.text(node.value);
    else if ("data" in node) handler.comment(node.data);
    else {
      const { name, publicId, systemId } = node;
      handler.doctype({ name, publicId, systemId, internalSubset: null, entities: [], notations: [] });
    }
  }

  private interned(prefix: string | null, localName: string, namespace: string | null): XmlName {
    const key = `${namespace} ${localName}`;
    const name = this.names.get(key) ?? nameOf(prefix, localName, namespace);
    this.names.set(key, name);
    return name;
  }
}
