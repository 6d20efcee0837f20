import { constants } from "node:buffer";
import { messageOf } from "../../errors.js";
import { isJsonObject, type Json } from "../values/index.js";
import { BadDump, type ItemParser, NOT_A_DUMP, type ReadItem, refuse, TRUNCATED } from "./bad-dump.js";

const LONG_LINE = 1024 * 1024;

/** Reads one item from each line that is not blank. */
export class JsonLinesParser implements ItemParser {
  line = 1;
  private unfinished = "";
  /** What came before `unfinished` in a long line. It lies outside the heap, as does the string that Node makes of it. */
  private readonly earlier: Buffer[] = [];
  private length = 0;
  private isAfterReturn = false;
  private hasItems = false;

  constructor(private readonly emit: (item: ReadItem) => void) {}

  write(text: string): void {
    if (text === "") return;
    const pieces = (this.isAfterReturn && text.startsWith("\n") ? text.slice(1) : text).split(/\r\n?|\n/);
    this.isAfterReturn = text.endsWith("\r");
    for (const [index, piece] of pieces.entries()) {
      this.length += piece.length;
      if (this.length > constants.MAX_STRING_LENGTH) refuse("The line is too long to read.");
      this.unfinished += piece;
      if (this.unfinished.length > LONG_LINE) this.setAside();
      if (index === pieces.length - 1) return;
      this.finishLine(false);
      this.line++;
    }
  }

  end(): void {
    this.finishLine(true);
  }

  private setAside(): void {
    this.earlier.push(Buffer.from(this.unfinished, "utf16le"));
    this.unfinished = "";
  }

  private finishLine(isLast: boolean): void {
    if (this.earlier.length > 0) this.setAside();
    const text = this.earlier.length > 0 ? Buffer.concat(this.earlier.splice(0)).toString("utf16le") : this.unfinished;
    this.unfinished = "";
    this.length = 0;
    if (text.trim() === "") return;
    let item: Json;
    try {
      item = JSON.parse(text);
    } catch (error) {
      if (isLast) throw new BadDump(TRUNCATED);
      if (this.hasItems || text.includes('"ozone-dump"')) refuse(`The line is not JSON: ${messageOf(error)}.`);
      throw new BadDump(`${NOT_A_DUMP} One that was indented needs each item on one line again, as "jq -c ." writes.`);
    }
    if (!isJsonObject(item)) refuse("The line is not a JSON object.");
    this.hasItems = true;
    this.emit({ item, line: this.line });
  }
}
