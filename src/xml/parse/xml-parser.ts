import { declaredEncoding, evidentEncoding } from "../../text/decode.js";
import { HEAD_BYTES, PieceDecoder } from "../../text/piece-decoder.js";
import type { Position } from "../../text/position.js";
import type { XmlHandler } from "../events.js";
import { Content } from "./content.js";
import { type Fault, forbiddenCharacter, undecodable } from "./fault.js";
import { PIECE_LENGTH } from "./limits.js";
import { CheckedParser, type ParserOptions } from "./parser.js";
import { createTokenizer, type Tokenizer } from "./tokenizer.js";

/** Decodes chunks, and feeds them to the tokenizer in pieces of whole characters. */
export class XmlParser extends CheckedParser {
  private readonly tokenizer: Tokenizer;
  /** The first bytes, until there are enough to tell the encoding. */
  private head: Buffer = Buffer.alloc(0);
  private decoder: PieceDecoder | undefined = undefined;
  /** The first half of a surrogate pair that ended the last string. */
  private half = "";
  private lastPiece = "";

  constructor(handler: XmlHandler, options: ParserOptions) {
    super(options);
    this.tokenizer = createTokenizer(new Content(handler, () => this.tokenizer.position), false);
  }

  protected writeString(text: string): void {
    const hasMark = this.lastPiece === "" && text.startsWith("\ufeff");
    for (let start = hasMark ? 1 : 0; start < text.length; start += PIECE_LENGTH) {
      const piece = this.half + text.slice(start, start + PIECE_LENGTH);
      this.half = (piece.charCodeAt(piece.length - 1) & 0xfc00) === 0xd800 ? piece.slice(-1) : "";
      this.readChecked(piece.slice(0, piece.length - this.half.length));
    }
  }

  protected writeBytes(bytes: Buffer): void {
    for (let start = 0; start < bytes.length; start += PIECE_LENGTH) {
      const piece = bytes.subarray(start, start + PIECE_LENGTH);
      if (this.decoder !== undefined) this.readDecoded(this.decoder, this.decoder.write(piece));
      else {
        this.head = Buffer.concat([this.head, piece]);
        if (this.head.length >= HEAD_BYTES) this.readHead();
      }
    }
  }

  protected finish(): void {
    if (this.decoder === undefined && this.head.length > 0) this.readHead();
    if (this.decoder !== undefined) this.readDecoded(this.decoder, this.decoder.end());
    this.readChecked(this.half);
    this.tokenizer.close();
  }

  protected position(): Position {
    return { line: this.tokenizer.line, column: Math.max(1, this.tokenizer.column) };
  }

  private readHead(): void {
    const { head } = this;
    this.decoder = new PieceDecoder(
      evidentEncoding(head) ?? this.options.encoding ?? declaredEncoding(head) ?? "UTF-8",
    );
    this.readDecoded(this.decoder, this.decoder.write(head));
  }

  private readDecoded(decoder: PieceDecoder, text: string): void {
    this.readChecked(text);
    if (decoder.isBroken) throw this.atNextCharacter(undecodable(decoder.encoding));
  }

  /** saxes would join half a surrogate pair with whatever follows it. */
  private readChecked(text: string): void {
    const lone = text.isWellFormed() ? -1 : text.search(/\p{Surrogate}/u);
    this.read(lone < 0 ? text : text.slice(0, lone));
    if (lone >= 0) throw this.atNextCharacter(forbiddenCharacter(text.charCodeAt(lone)));
  }

  private read(piece: string): void {
    if (piece === "") return;
    this.lastPiece = piece;
    this.tokenizer.read(piece);
  }

  private atNextCharacter(fault: Fault): Fault {
    const { line, column } = this.tokenizer;
    // The tokenizer holds a last carriage return back, to see whether a line feed follows.
    fault.position = this.lastPiece.endsWith("\r") ? { line: line + 1, column: 1 } : { line, column: column + 1 };
    return fault;
  }
}
