import { bypassCache, OzoneObject } from "../../runtime/engine/index.js";
import { Document } from "../dom/document.js";
import { TreeBuilder } from "../table/builder.js";
import { DOCUMENT_ROW, Kind, NO_ROW } from "../table/page.js";
import { isText } from "../table/subtrees.js";
import type { Chunk } from "./chunks.js";
import { nameForId } from "./ids.js";
import { badChunk, replay } from "./replay.js";

/**
 * A document on its way in. Each chunk is a commit of its own, so memory does not grow with the document. Nothing leads
 * to it until the last call, which is what makes the import all or nothing.
 */
export class DocumentImport extends OzoneObject {
  private readonly $document: Document;
  /** The row of the innermost element that is open. */
  private $parent: number = DOCUMENT_ROW;
  private $chunks = 0;

  constructor(contentType: string) {
    super();
    this.$document = new Document(contentType);
  }

  /** @param number Counts from 0. Chunks are sent without waiting, so one that failed must stop those after it. */
  $append(number: number, chunk: Chunk): void {
    if (number !== this.$chunks++) throw badChunk();
    bypassCache();
    const builder = new ImportBuilder(this.$document.$tree, this.$parent);
    replay(chunk, builder);
    this.$parent = builder.parent;
    if (builder.declared) this.$document.$declaration = builder.declared;
  }

  /** @param id With one, the document takes the place of any that has it. With `true`, its identity is its id. */
  $finish(chunks: number, id?: string | true): Document {
    const { $document: document } = this;
    const { $tree: tree } = document;
    const kinds = [...tree.childrenOf(DOCUMENT_ROW)].map((row) => tree.kindOf(row));
    const isWhole = this.$parent === DOCUMENT_ROW && kinds.filter((kind) => kind === Kind.element).length === 1;
    if (chunks !== this.$chunks || !isWhole || kinds.some(isText)) throw badChunk();

    const database = this.database();
    if (id !== undefined) {
      const name = nameForId(id === true ? document.identity() : id);
      const old = id === true ? undefined : database.objectForName(name, Document);
      if (old !== undefined) database.deleteObject(old);
      database.nameObject(document, name);
    }
    database.deleteObject(this);
    return document;
  }

  $abandon(): void {
    this.database().deleteObject(this.$document);
    this.database().deleteObject(this);
  }
}

class ImportBuilder extends TreeBuilder {
  override endElement(): void {
    super.endElement();
    if (this.parent === NO_ROW) throw badChunk();
  }
}
