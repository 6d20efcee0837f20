/** The client's side of an import. */
import { types } from "node:util";
import { OzoneError } from "../../errors.js";
import { type Database, OzoneProxy, registerFamily } from "../../runtime/client/index.js";
import type { DocumentProxy } from "../client/index.js";
import { createHtmlParser, createXmlParser } from "../parse/index.js";
import { type Chunk, ChunkWriter } from "./chunks.js";

/** A document's text or bytes, whole or as a stream. A string is never taken for a path. */
export type XmlSource = string | Uint8Array | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Options for reading a document into a database. */
export interface ImportOptions {
  /** Read it as HTML. */
  readonly html?: boolean | undefined;
  /** The encoding of its bytes, in place of what the document declares. */
  readonly encoding?: string | undefined;
  /** What to call it in errors, such as its path. */
  readonly source?: string | undefined;
}

/** With a few under way, the client parses while the database stores. */
const CHUNKS_IN_FLIGHT = 3;
const PIECE_SIZE = 64 * 1024;

class ImportProxy extends OzoneProxy {
  constructor(_contentType: string) {
    super();
  }

  call<T>(method: "$append" | "$finish" | "$abandon", ...args: unknown[]): Promise<T> {
    return this.$call(method, args);
  }
}

registerFamily({ proxies: { OzoneXmlImport: ImportProxy }, values: {} });

/** @param id As `DocumentImport.$finish` takes it. */
export async function sendDocument(
  db: Database,
  source: XmlSource,
  { html = false, ...options }: ImportOptions,
  id?: string | true,
): Promise<DocumentProxy> {
  const replies: Promise<void>[] = [];
  let sent = 0;
  const send = (chunk: Chunk): void => {
    const reply = target.call<void>("$append", sent++, chunk);
    // It is awaited only later.
    reply.catch(() => undefined);
    replies.push(reply);
  };
  const writer = new ChunkWriter(send);
  const parser = (html ? createHtmlParser : createXmlParser)(writer, options);
  const target = await db.createObject(ImportProxy, html ? "text/html" : "application/xml");
  try {
    for await (const piece of piecesOf(source)) {
      parser.write(piece);
      while (replies.length > CHUNKS_IN_FLIGHT) await replies.shift();
    }
    parser.end();
    send(writer.take());
    for (const reply of replies) await reply;
    return await target.call("$finish", sent, id);
  } catch (error) {
    // If this fails too, what was stored is garbage for `ozone gc`.
    await target.call("$abandon").catch(() => undefined);
    throw error;
  }
}

async function* piecesOf(source: XmlSource): AsyncGenerator<string | Uint8Array> {
  const isStream = !isText(source) && (Symbol.iterator in Object(source) || Symbol.asyncIterator in Object(source));
  for await (const part of isStream ? (source as AsyncIterable<unknown>) : [source]) {
    if (!isText(part))
      throw new OzoneError("OZONE_BAD_ARGUMENT", "A document is a string, bytes, or a stream of either.");
    for (let start = 0; start < part.length; start += PIECE_SIZE) {
      yield typeof part === "string" ? part.slice(start, start + PIECE_SIZE) : part.subarray(start, start + PIECE_SIZE);
    }
  }
}

function isText(value: unknown): value is string | Uint8Array {
  return typeof value === "string" || types.isUint8Array(value);
}
