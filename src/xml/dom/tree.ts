import type { OzoneList } from "../../collections/index.js";
import { placeAt } from "../../collections/tree/index.js";
import {
  beforeCommit,
  chargeCall,
  duringCall,
  isDeleted,
  isStorable,
  requireChangeable,
} from "../../runtime/engine/index.js";
import type { XmlName } from "../names.js";
import { EditableTable } from "../table/editable-table.js";
import type { StoredPage } from "../table/packing.js";
import { DOCUMENT_ROW, Kind, LIMBO_ROW, NO_ROW, requireAllPages } from "../table/page.js";
import type { Document } from "./document.js";
import { ElementChanges } from "./element-changes.js";
import { domException } from "./exceptions.js";
import type { Node } from "./node.js";

/** How many nodes in limbo are looked at for each one that a call puts there, so that it empties faster than it fills. */
const LIMBO_CHECKS = 2;
const OPEN_PAGE_BYTES = 16 * 1024;

/**
 * A document's table during one call, with the objects that stand for its rows.
 *
 * Such an object is made when a node is first asked for, and is stored only if something refers to it at commit. Its
 * page then notes its identity, which is no reference: `ozone gc` can collect it, and the next one asked for is new.
 */
export class Tree extends EditableTable {
  /** Lists that must be the same object each time, by row and member. */
  readonly lists: Map<string, object> = new Map();

  private willSave = false;
  /** Kept only once a collection asks. */
  private log: ElementChanges | undefined = undefined;
  private readonly watched = new Map<number, number>();
  private readonly nodes = new Map<number, Node>();
  /** The rows that had no parent at some time in this call. */
  private readonly loose = new Set<number>();

  static of(document: Document): Tree {
    return duringCall(document, newTree);
  }

  constructor(readonly document: Document) {
    super(
      {
        readPage: (index) => pageAt(document.$pages, index),
        notePage: () => this.saveAtCommit(),
        noteChange: () => document.$version++,
      },
      document.$rows,
      document.$free,
    );
    requireAllPages(document.$pages.length, document.$rows, () => document.identity());
    this.nodes.set(DOCUMENT_ROW, document);
  }

  nodeAt<T extends Node = Node>(row: number): T {
    let node = this.existingNode(row);
    if (node === undefined) {
      node = this.document.$newNode(this.kindOf(row), row);
      this.nodes.set(row, node);
    }
    return node as T;
  }

  nodeOrNull<T extends Node = Node>(row: number): T | null {
    return row === NO_ROW ? null : this.nodeAt<T>(row);
  }

  /** The object for a row, if one was made in this call or is stored. */
  existingNode(row: number): Node | undefined {
    return this.nodes.get(row) ?? this.storedNode(row);
  }

  /** Makes the object of another document's row stand for one of this document. */
  takeOver(node: Node, row: number, from: Tree): void {
    this.setHandle(row, from.handleAt(node.$row));
    from.forget(node.$row);
    node.$document = this.document;
    node.$row = row;
    this.nodes.set(row, node);
  }

  forget(row: number): void {
    this.nodes.delete(row);
    this.setHandle(row, undefined);
    this.lists.clear();
  }

  /** Gives the row, which is freed at the end of the call if it then has no parent and nothing refers to it. */
  noteLoose(row: number): number {
    if (!isStorable(this.document)) return row;
    if (this.loose.size === 0) beforeCommit(() => this.sweep());
    this.loose.add(row);
    return row;
  }

  /** Takes a node from its parent, if it has one. */
  detach(row: number): void {
    const parent = this.parentOf(row);
    if (parent === NO_ROW) return;
    this.requireWritable(parent);
    this.unlink(row);
    this.noteLoose(row);
  }

  override insert(row: number, parent: number, successor?: number): void {
    super.insert(row, parent, successor);
    this.noteMove(row, parent);
  }

  override unlink(row: number): void {
    this.noteMove(row, this.parentOf(row));
    super.unlink(row);
  }

  override setData(row: number, data: string): void {
    super.setData(row, data);
    this.log?.noteValue(row, this.parentOf(row));
  }

  override setName(row: number, name: XmlName): void {
    super.setName(row, name);
    this.log?.forget();
  }

  override markReadOnly(row: number, readOnly: boolean): void {
    requireChangeable(this.document);
    super.markReadOnly(row, readOnly);
  }

  override release(root: number): void {
    super.release(root);
    this.log?.forget();
  }

  get elementChanges(): ElementChanges {
    this.log ??= new ElementChanges(this);
    return this.log;
  }

  /** Grows whenever the row gains or loses a child or an attribute. */
  movesUnder(parent: number): number {
    if (!this.watched.has(parent)) this.watched.set(parent, 0);
    return this.watched.get(parent) as number;
  }

  isReadOnly(row: number): boolean {
    return this.document.$hasReadOnly && this.lineageOf(row).some((each) => this.isMarkedReadOnly(each));
  }

  requireWritable(row: number): void {
    requireChangeable(this.document);
    if (!this.isReadOnly(row)) return;
    throw domException("NoModificationAllowedError", "The node is in a read-only subtree. See setReadOnly.");
  }

  /** Outside a database, changed pages simply stay in memory. */
  private saveAtCommit(): void {
    const { document } = this;
    if (!isStorable(document)) return;
    chargeCall(OPEN_PAGE_BYTES);
    if (this.willSave) return;
    this.willSave = true;
    beforeCommit(() => {
      this.willSave = false;
      if (isDeleted(document)) return;
      const { $pages: pages } = document;
      this.save((index, page) => (index < pages.length ? pages.set(index, page) : pages.push(page)));
      Object.assign(document, { $rows: this.rows, $free: this.free });
    });
  }

  private noteMove(row: number, parent: number): void {
    this.log?.noteMove(row, parent);
    if (this.watched.has(parent)) this.watched.set(parent, this.movesUnder(parent) + 1);
  }

  private storedNode(row: number): Node | undefined {
    const identity = this.handleAt(row);
    const node = identity === undefined ? undefined : this.document.database().objectForIdentity<Node>(identity);
    // The identity is no reference, so a salvage that loses its object can give it to another.
    return node?.$document === this.document && node.$row === row ? node : undefined;
  }

  private sweep(): void {
    if (isDeleted(this.document)) return;
    const roots = [...this.loose].filter((row) => this.kindOf(row) !== Kind.free && this.parentOf(row) === NO_ROW);
    this.loose.clear();
    let checks = 0;
    for (const row of roots) if (this.freeOrKeep(row)) checks += LIMBO_CHECKS;
    for (const last = this.lastChildOf(LIMBO_ROW); checks > 0; checks--) {
      const oldest = this.firstChildOf(LIMBO_ROW);
      if (oldest === last) break;
      this.freeOrKeep(oldest);
    }
  }

  /** Says whether it was kept. */
  private freeOrKeep(root: number): boolean {
    for (const row of this.subtreeOf(root)) {
      if (this.storedNode(row) === undefined) continue;
      this.insert(root, LIMBO_ROW);
      return true;
    }
    this.release(root);
    return false;
  }
}

function newTree(document: Document): Tree {
  return new Tree(document);
}

function pageAt(pages: OzoneList<StoredPage>, index: number): StoredPage {
  const place = placeAt(pages, index);
  return place.leaf.$values.peek(place.index) as StoredPage;
}
