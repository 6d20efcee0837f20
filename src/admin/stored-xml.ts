/** XML documents as of one commit, read without an engine. See docs/formats/xml.md. */
import { classAt, layoutAt, StoredData, type StoredObject } from "../runtime/catalog/index.js";
import { identityOf, type Packed, PLAIN, type Reference, unpack } from "../runtime/codec/index.js";
import type { Task } from "../runtime/protocol/index.js";
import type { Snapshot } from "../runtime/store/index.js";
import type { XmlDeclaration } from "../xml/events.js";
import { createSerializer, type SerializeOptions } from "../xml/serialize/index.js";
import { STORED_PREFIX } from "../xml/stored-names.js";
import { NodeTable } from "../xml/table/node-table.js";
import type { StoredPage } from "../xml/table/packing.js";
import { DOCUMENT_ROW, requireAllPages } from "../xml/table/page.js";
import { WALKED, Walker } from "../xml/table/walker.js";
import { CHUNK_SIZE } from "../xml/transfer/chunks.js";
import { idsAmong, nameForId, noSuchDocument } from "../xml/transfer/ids.js";
import { StoredTree } from "./stored-tree.js";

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

export async function* writeDocument(snapshot: Snapshot, id: string, options: SerializeOptions): Task<Buffer, void> {
  const data = new StoredData(snapshot);
  const named = data.names.lookUp(nameForId(id));
  const document = named && storedDocument(data, data.object(named.id));
  if (document === undefined) throw noSuchDocument(id);

  const serializer = createSerializer(options, { isDocument: true, isHtml: document.contentType === "text/html" });
  if (document.declaration) serializer.declaration(document.declaration);
  const walker = new Walker(document.table, DOCUMENT_ROW, options.indent !== undefined);
  for (let done = 0; walker.position !== WALKED; ) {
    walker.walk(serializer, CHUNK_SIZE);
    const output = walker.position === WALKED ? serializer.end() : serializer.take();
    done += output.length;
    yield { label: "Writing bytes", done, output };
  }
}

export async function* listDocuments(snapshot: Snapshot): Task<never, string[]> {
  yield { label: "Reading names", done: 0 };
  return idsAmong(new StoredData(snapshot).names.entries().map(([name]) => name));
}
