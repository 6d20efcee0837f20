import { callNumber } from "../../runtime/engine/index.js";
import { edits } from "./edit.js";
import { countOf, type TreeNode, widthOf } from "./node.js";
import { placeAt } from "./search.js";

/** Finds entries by position, and finds a neighbour of the last one without descending again. */
export class Cursor {
  leaf: TreeNode;
  index = 0;

  private leafStart = 0;
  private leafEnd = 0;
  private seenEdits = -1;
  private seenIn = -1;

  constructor(private readonly root: TreeNode) {
    this.leaf = root;
  }

  /** Whether entries may have moved since `moveTo`. */
  get stale(): boolean {
    return this.seenEdits !== edits.count || this.seenIn !== callNumber();
  }

  /** Gives false if there is no entry at that position. */
  moveTo(position: number): boolean {
    if (this.stale || position < this.leafStart || position >= this.leafEnd) {
      if (position < 0 || position >= countOf(this.root)) return false;
      const { leaf, index } = placeAt(this.root, position);
      this.leaf = leaf;
      this.leafStart = position - index;
      this.leafEnd = this.leafStart + widthOf(leaf);
      this.seenEdits = edits.count;
      this.seenIn = callNumber();
    }
    this.index = position - this.leafStart;
    return true;
  }
}
