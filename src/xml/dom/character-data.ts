import { NO_ROW } from "../table/page.js";
import { isText } from "../table/subtrees.js";
import { ChildNode } from "./child-node.js";
import { domException } from "./exceptions.js";

/** What text, comments and processing instructions share. Offsets count UTF-16 units. */
export abstract class CharacterData extends ChildNode {
  get data(): string {
    return this.$tree.dataOf(this.$row);
  }

  set data(data: string) {
    this.nodeValue = data === null ? "" : String(data);
  }

  get length(): number {
    return this.data.length;
  }

  substringData(offset: number, count: number): string {
    const start = this.$within(offset);
    return this.data.slice(start, start + (count >>> 0));
  }

  appendData(data: string): void {
    this.replaceData(this.length, 0, data);
  }

  insertData(offset: number, data: string): void {
    this.replaceData(offset, 0, data);
  }

  deleteData(offset: number, count: number): void {
    this.replaceData(offset, count, "");
  }

  replaceData(offset: number, count: number, data: string): void {
    const [start, old] = [this.$within(offset), this.data];
    this.data = old.slice(0, start) + String(data) + old.slice(start + (count >>> 0));
  }

  private $within(offset: number): number {
    if (offset >>> 0 <= this.length) return offset >>> 0;
    throw domException(
      "IndexSizeError",
      `The offset ${offset} lies outside the ${this.length} characters of the node.`,
    );
  }
}

/** A run of text. */
export class Text extends CharacterData {
  get nodeName(): string {
    return "#text";
  }

  /** Its data and that of the text nodes on both sides. */
  get wholeText(): string {
    const tree = this.$tree;
    const holdsText = (row: number): boolean => row !== NO_ROW && isText(tree.kindOf(row));
    let row = this.$row;
    while (holdsText(tree.previousOf(row))) row = tree.previousOf(row);
    let text = "";
    for (; holdsText(row); row = tree.nextOf(row)) text += tree.dataOf(row);
    return text;
  }

  /** Keeps the data before the offset, and gives a new node with the rest, which follows it. */
  splitText(offset: number): Text {
    const data = this.substringData(offset, this.length);
    this.deleteData(offset, this.length);
    const rest = this.$document.createTextNode(data);
    this.after(rest);
    return rest;
  }
}

/** Text that is written between `<![CDATA[` and `]]>`. */
export class CDATASection extends Text {
  override get nodeName(): string {
    return "#cdata-section";
  }
}

/** A comment. */
export class Comment extends CharacterData {
  get nodeName(): string {
    return "#comment";
  }
}

/** A processing instruction, such as `<?target data?>`. */
export class ProcessingInstruction extends CharacterData {
  get nodeName(): string {
    return this.target;
  }

  get target(): string {
    return this.$tree.nameOf(this.$row).name;
  }
}
