import { OzoneError } from "../../errors.js";
import type { Node } from "../dom/node.js";
import { inheritedBy, type Subject } from "../serialize/index.js";
import { DOCUMENT_ROW } from "../table/page.js";
import { Walker } from "../table/walker.js";
import { CHUNK_SIZE, type Chunk, ChunkWriter } from "./chunks.js";

/** One call's share of a node's events, and what the next call needs to go on. */
export interface Excerpt {
  readonly chunk: Chunk;
  readonly position: number;
  readonly version: number;
  /** Only the first has it. */
  readonly subject?: Subject;
}

/** The first call has no position and no version. */
export function excerptOf(
  node: Node,
  position: number | undefined,
  version: number | undefined,
  looksAhead: boolean,
): Excerpt {
  const { $document: document, $row: row } = node;
  if (position !== undefined && version !== document.$version) {
    throw new OzoneError(
      "OZONE_CONFLICT",
      "The document was changed while it was being read. Read it again, or use `ozone xml get`, which reads a snapshot.",
    );
  }
  const writer = new ChunkWriter();
  const isDocument = row === DOCUMENT_ROW;
  if (isDocument && position === undefined && document.$declaration) writer.declaration(document.$declaration);
  const walker = new Walker(node.$tree, row, looksAhead, position);
  walker.walk(writer, CHUNK_SIZE);
  const excerpt = { chunk: writer.take(), position: walker.position, version: document.$version };
  if (position !== undefined) return excerpt;
  return { ...excerpt, subject: { isDocument, isHtml: document.$isHtml, inherited: inheritedBy(node.$tree, row) } };
}
