/** The tasks that list and write XML documents. */
import { StoredData } from "../runtime/catalog/index.js";
import type { Task } from "../runtime/protocol/index.js";
import type { Snapshot } from "../runtime/store/index.js";
import { storedDocument } from "../stored/document.js";
import { createSerializer, type SerializeOptions } from "../xml/serialize/index.js";
import { DOCUMENT_ROW } from "../xml/table/page.js";
import { WALKED, Walker } from "../xml/table/walker.js";
import { CHUNK_SIZE } from "../xml/transfer/chunks.js";
import { idsAmong, nameForId, noSuchDocument } from "../xml/transfer/ids.js";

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
