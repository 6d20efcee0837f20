/** The client's side of an export. */
import { AsyncResource } from "node:async_hooks";
import { Readable } from "node:stream";
import { OzoneError } from "../../errors.js";
import { targetOf } from "../../runtime/client/index.js";
import type { NodeProxy } from "../client/index.js";
import type { XmlHandler } from "../events.js";
import { createSerializer, type SerializeOptions, type Serializer, type Subject } from "../serialize/index.js";
import { WALKED } from "../table/walker.js";
import type { Excerpt } from "./export.js";
import { replay } from "./replay.js";

/** A node and what lies under it, serialized. If the document changes between two chunks, it fails with `OZONE_CONFLICT`. */
export function exportNode(node: NodeProxy, options: SerializeOptions = {}): Readable {
  const excerpts = excerptsOf(node, options.indent !== undefined);
  async function* bytes(): AsyncGenerator<Buffer> {
    let serializer: Serializer | undefined;
    for await (const excerpt of excerpts) {
      serializer ??= createSerializer(options, excerpt.subject as Subject);
      replay(excerpt.chunk, serializer);
      yield excerpt.position === WALKED ? serializer.end() : serializer.take();
    }
  }
  return Readable.from(bytes(), { objectMode: false });
}

/** Tells a handler of a node and what lies under it, in the manner of SAX. It fails as `exportNode` does. */
export async function readEvents(node: NodeProxy, handler: Partial<XmlHandler>): Promise<void> {
  const complete: XmlHandler = {
    declaration: (declaration) => handler.declaration?.(declaration),
    doctype: (doctype) => handler.doctype?.(doctype),
    startElement: (name, attributes) => handler.startElement?.(name, attributes),
    endElement: () => handler.endElement?.(),
    text: (data) => handler.text?.(data),
    cdata: (data) => handler.cdata?.(data),
    comment: (data) => handler.comment?.(data),
    processingInstruction: (target, data) => handler.processingInstruction?.(target, data),
  };
  for await (const { chunk } of excerptsOf(node, false)) replay(chunk, complete);
}

function excerptsOf(node: NodeProxy, looksAhead: boolean): AsyncIterable<Excerpt> {
  const target = targetOf(node);
  if (target === undefined) throw new OzoneError("OZONE_BAD_ARGUMENT", "Pass the proxy of a document or a node.");
  // Bound, so that a stream that was made inside a transaction belongs to it, whoever drives it.
  const after = AsyncResource.bind(
    (last?: Excerpt) =>
      target.caller.call(target, "$events", [last?.position, last?.version, looksAhead]) as Promise<Excerpt>,
  );
  return (async function* () {
    for (let last: Excerpt | undefined; last?.position !== WALKED; yield last) last = await after(last);
  })();
}
