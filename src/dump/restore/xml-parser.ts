import { SaxesParser } from "saxes";
import type { Json, JsonObject } from "../values/index.js";
import { BadDump, type ItemParser, NOT_A_DUMP, type ReadItem, refuse, shown, TRUNCATED } from "./bad-dump.js";
import { type Element, ROOT, RULES } from "./xml-elements.js";

const BATCH = 2 ** 16;

interface OpenElement extends Element {
  children: Json[];
  /** Its earlier children, if there are many. One list would need more than twice their room as it grows. */
  batches: Json[][] | undefined;
}

/** Handlers that `on` adds as new properties would put the parser in V8's slow mode. */
class Saxes extends SaxesParser {
  constructor() {
    super();
    const none = undefined;
    Object.assign(this, {
      textHandler: none,
      cdataHandler: none,
      openTagHandler: none,
      closeTagHandler: none,
      errorHandler: none,
    });
  }
}

/** Reads the items of an XML dump, and holds only the one that it is in. */
export class XmlParser implements ItemParser {
  private readonly saxes = new Saxes();
  private readonly open: OpenElement[] = [];
  private hasRoot = false;

  constructor(private readonly emit: (item: ReadItem) => void) {
    this.saxes.on("opentag", ({ name, attributes }) => this.start(name, attributes as Element["attributes"]));
    this.saxes.on("closetag", () => this.finish());
    this.saxes.on("text", (text) => this.addText(text));
    this.saxes.on("cdata", (text) => this.addText(text));
    this.saxes.on("error", ({ message }) =>
      refuse(`The XML is not well-formed: ${message.replace(/^\d+:\d+: |\.$/g, "")}.`),
    );
  }

  get line(): number {
    return this.saxes.line;
  }

  write(text: string): void {
    this.saxes.write(text);
  }

  end(): void {
    if (!this.hasRoot || this.open.length > 0) throw new BadDump(TRUNCATED);
    this.saxes.close();
  }

  private start(name: string, attributes: Element["attributes"]): void {
    const parent = this.open.at(-1);
    if (!parent && name !== "ozone-dump") throw new BadDump(NOT_A_DUMP);
    const rule = parent ? (RULES.get(name) ?? refuse(`<${name}> is not an element of a dump.`)) : ROOT;
    if (parent && parent.rule.holds !== rule.role) refuse(`<${name}> does not belong in <${parent.name}>.`);
    const element = { name, attributes, line: this.line, rule, text: "", children: [], batches: undefined };
    this.open.push(element);
    this.hasRoot = true;
    if (!parent) this.emitItem(element);
  }

  private finish(): void {
    const element = this.open.pop() as OpenElement;
    const { batches, children } = element;
    // A list that has grown has room to spare, which a copy has not.
    if (batches) element.children = ([] as Json[]).concat(...batches.splice(0), children);
    else if (children.length > 0) element.children = children.slice();
    const parent = this.open.at(-1);
    if (this.open.length === 1) this.emitItem(element);
    else if (parent?.children.push(element.rule.read(element)) === BATCH) {
      parent.batches ??= [];
      parent.batches.push(parent.children.splice(0));
    }
  }

  private emitItem(element: Element): void {
    this.emit({ item: element.rule.read(element) as JsonObject, line: element.line });
  }

  private addText(text: string): void {
    const element = this.open.at(-1);
    if (element?.rule.holds === "text") element.text += text;
    else if (element && /[^ \t\r\n]/.test(text)) {
      const start = this.line - text.trimStart().split("\n").length + 1;
      refuse(`The text ${shown(text.trim())} does not belong in <${element.name}>.`, start);
    }
  }
}
