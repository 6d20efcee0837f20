import { MAX_NODE_LENGTH, nodeTooLong } from "./limits.js";

const PIECES_PER_BLOCK = 1024;

/** V8 keeps a concatenation as a tree, at 32 bytes a piece, until something reads it. */
export function flattened(text: string): string {
  Number(text);
  return text;
}

/** Joins the pieces of one node, however small they are, in little more memory than their characters. */
export class TextBuffer {
  private blocks = "";
  private recent = "";
  private pieces = 0;

  add(piece: string): void {
    if (this.blocks.length + this.recent.length + piece.length > MAX_NODE_LENGTH) throw nodeTooLong();
    this.recent += piece;
    if (++this.pieces % PIECES_PER_BLOCK !== 0) return;
    this.blocks += flattened(this.recent);
    this.recent = "";
  }

  /** Empties the buffer, and gives what it held followed by `last`. */
  take(last = ""): string {
    if (this.pieces === 0) return last;
    if (last !== "") this.add(last);
    const text = this.blocks + this.recent;
    this.blocks = this.recent = "";
    this.pieces = 0;
    return text;
  }
}
