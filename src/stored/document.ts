/** XML documents as of one commit, read without an engine. See docs/formats/xml.md. */
import { classAt, layoutAt, type StoredData, type StoredObject } from "../runtime/catalog/index.js";
import { identityOf, type Packed, PLAIN, type Reference, unpack } from "../runtime/codec/index.js";
import type { XmlDeclaration } from "../xml/events.js";
import { STORED_PREFIX } from "../xml/stored-names.js";
import { NodeTable } from "../xml/table/node-table.js";
import type { StoredPage } from "../xml/table/packing.js";
import { requireAllPages } from "../xml/table/page.js";
import { StoredTree } from "./tree.js";

export interface StoredDocument {
  readonly table: NodeTable;
  readonly rows: number;
  readonly contentType: string;
  readonly declaration: XmlDeclaration | null;
}

/** `undefined` if the object is not a document. */
export function storedDocument(data: StoredData, object: StoredObject | undefined): StoredDocument | undefined {
  const layout = object && layoutAt(data.catalog, object.layout);
  if (!layout || classAt(data.catalog, layout.classId).name !== `${STORED_PREFIX}Document`) return undefined;
  const fields = Object.fromEntries(layout.fields.map(({ name }, slot) => [name, object.values[slot]]));
  const pages = new StoredTree(data.snapshot, (fields.$pages as Reference).id);
  requireAllPages(pages.size, fields.$rows as number, () => identityOf(object.id));
  return {
    table: new NodeTable((index) => unpack(pages.entryAt(index).value as Packed, PLAIN) as StoredPage),
    rows: fields.$rows as number,
    contentType: fields.$contentType as string,
    declaration: fields.$declaration as XmlDeclaration | null,
  };
}
