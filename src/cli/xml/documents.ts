/** What the `xml` commands do with a running engine. */
import { withDatabase } from "../../admin/classless.js";
import type { Target } from "../../admin/index.js";
import type { DumpSource } from "../../admin/restore.js";
import type { OnProgress } from "../../progress.js";
import { targetOf } from "../../runtime/client/index.js";
import { unzipped } from "../../text/stream.js";
import type { DocumentProxy } from "../../xml/client/index.js";
import { nameForId, noSuchDocument } from "../../xml/transfer/ids.js";
import { XmlStore } from "../../xml/transfer/store.js";
import type { Bindings } from "./options.js";

export interface InputFlags {
  readonly html?: boolean;
  readonly xml?: boolean;
  readonly encoding?: string;
}

/** Gives the id, which is a new one for `-`. */
export function putDocument(
  target: Target,
  id: string,
  input: DumpSource,
  flags: InputFlags,
  onProgress: OnProgress,
): Promise<string> {
  // Before a database is created for it.
  nameForId(id);
  const html = flags.html ?? (!flags.xml && /\.html?(\.gz)?$/i.test(input.name));
  const options = { html, encoding: flags.encoding, source: input.name };
  async function* bytes(): AsyncGenerator<Buffer> {
    let done = 0;
    for await (const piece of input.bytes) {
      done += piece.length;
      onProgress({ label: "Storing", done, total: input.size });
      yield piece;
    }
  }
  return withDatabase(target, { create: true }, async (db) => {
    if (id === "-") return new XmlStore(db).add(unzipped(bytes()), options);
    await new XmlStore(db).put(id, unzipped(bytes()), options);
    return id;
  });
}

export function withDocument<Result>(
  target: Target,
  id: string,
  use: (document: DocumentProxy) => Promise<Result>,
): Promise<Result> {
  return withDatabase(target, { create: false }, async (db) => {
    const document = await new XmlStore(db).get(id);
    if (document === undefined) throw noSuchDocument(id);
    return use(document);
  });
}

export async function removeDocument(target: Target, id: string): Promise<void> {
  if (!(await withDatabase(target, { create: false }, (db) => new XmlStore(db).remove(id)))) throw noSuchDocument(id);
}

/** Each result as text. Unlike `query`, it stores no object for a node. */
export function resultsAsText(document: DocumentProxy, expression: string, options: Bindings): Promise<string[]> {
  const target = targetOf(document);
  return target?.caller.call(target, "$queryLines", [expression, options]) as Promise<string[]>;
}
