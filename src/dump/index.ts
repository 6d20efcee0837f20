/** A whole database as text, read with no classes. See docs/formats/dumps.md. */
import { StoredData } from "../runtime/catalog/index.js";
import { idOf } from "../runtime/codec/index.js";
import type { Snapshot } from "../runtime/store/index.js";
import { itemsOf } from "./items.js";
import { jsonPieces, runsOf } from "./values/index.js";
import { itemXml } from "./xml/index.js";

export { DUMP_DTD } from "./xml/index.js";

export type DumpFormat = "xml" | "json";

const CHUNK_LENGTH = 64 * 1024;

/** The text in chunks, each with the id that it has reached. Nothing is read before its chunk is asked for. */
export function* dumpText(snapshot: Snapshot, format: DumpFormat): Generator<{ text: string; reached: number }> {
  let chunk = "";
  for (const item of itemsOf(new StoredData(snapshot))) {
    const reached = item.type === "object" ? (idOf(item.id) as number) : 0;
    for (const piece of format === "xml" ? itemXml(item) : jsonPieces(item)) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      for (const text of runsOf(chunk)) yield { text, reached };
      chunk = "";
    }
    if (format === "json") chunk += "\n";
  }
  if (chunk !== "") yield { text: chunk, reached: 0 };
}
