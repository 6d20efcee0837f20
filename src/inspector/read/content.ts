/** One page of something long: entries, text or bytes. */

import { CHUNK_BYTES } from "../../collections/blob.js";
import { OzoneError } from "../../errors.js";
import { CLASSLESS } from "../../runtime/catalog/index.js";
import { decodeSlots, identityOf, Packed, type Reference, unpack } from "../../runtime/codec/index.js";
import { chunkIn, type NodeSlots } from "../../stored/nodes.js";
import { StoredTree } from "../../stored/tree.js";
import { wholeOffset } from "../display/text.js";
import { windowOf } from "../paging.js";
import { BYTES_IN_ROW, CHARACTERS_IN_ROW, type Content, type Entry, type Paging } from "../views.js";
import { type Member, type Members, membersOf } from "./members.js";
import { previewEntry, textOf } from "./preview.js";
import type { Found, Reader } from "./reader.js";

export function slotValue(slot: unknown): unknown {
  return slot instanceof Packed ? unpack(slot, CLASSLESS) : slot;
}

export function entriesOf(reader: Reader, collection: Found): Members {
  const tree = new StoredTree(reader.data.snapshot, collection.id);
  const { size } = tree;
  return {
    size,
    *from(start: number): Generator<Member> {
      if (start >= size) return;
      const [hasKeys, hasValues] = listsOfLeaves(reader, collection);
      for (let position = start; position < size; position++) {
        const { key, value } = tree.entryAt(position);
        if (hasKeys && hasValues) yield { position, key: slotValue(key), value: slotValue(value) };
        else yield { position, value: slotValue(hasKeys ? key : value) };
      }
    },
  };
}

/** A list has only values, a set only keys, and a map both. */
function listsOfLeaves(reader: Reader, collection: Found): [keys: boolean, values: boolean] {
  const seen = new Set<number>();
  for (let node: Found | undefined = collection; node && !seen.has(node.id); ) {
    seen.add(node.id);
    const [keys, values, counts] = decodeSlots(node.record.state) as NodeSlots;
    if (counts.length === 0) return [keys.length > 0, values.length > 0];
    node = reader.load((values[0] as Reference).id);
  }
  throw damaged(collection);
}

/** @param onMember Sees each member of the page as it is stored. */
export async function entriesPage(
  reader: Reader,
  members: Members,
  at: string,
  { from, limit }: Required<Paging>,
  onMember?: (member: Member, entry: Entry) => void,
): Promise<Content> {
  const items: Entry[] = [];
  let end = members.size;
  for (const member of members.from(from)) {
    if (items.length === limit) {
      end = member.position;
      break;
    }
    const entry = previewEntry(reader, member, at);
    items.push(entry);
    onMember?.(member, entry);
    await reader.giveWay();
  }
  return { kind: "entries", ...windowOf(members.size, from, end), items };
}

export async function valuePage(
  reader: Reader,
  value: unknown,
  at: string,
  paging: Required<Paging>,
): Promise<Content> {
  const text = textOf(value);
  if (text !== undefined) return textPage(text, paging);
  if (value instanceof Uint8Array) {
    const { from, limit } = paging;
    return bytesPage(Buffer.from(value.subarray(from, from + limit * BYTES_IN_ROW)), value.length, from);
  }
  return entriesPage(reader, membersOf(value) ?? (membersOf([value]) as Members), at, paging);
}

export function textPage(text: string, { from, limit }: Required<Paging>): Content {
  const [start, end] = [wholeOffset(text, from), wholeOffset(text, from + limit * CHARACTERS_IN_ROW)];
  return { kind: "text", ...windowOf(text.length, start, end), text: text.slice(start, end) };
}

export function blobPage(reader: Reader, blob: Found, size: number, { from, limit }: Required<Paging>): Content {
  const tree = new StoredTree(reader.data.snapshot, blob.id);
  const end = Math.min(size, from + limit * BYTES_IN_ROW);
  const pieces: Buffer[] = [];
  for (let offset = from; offset < end; ) {
    const chunk = chunkIn(tree.entryAt(Math.floor(offset / CHUNK_BYTES)).value);
    const piece = chunk?.subarray(offset % CHUNK_BYTES).subarray(0, end - offset);
    if (!piece?.length) throw damaged(blob);
    pieces.push(piece);
    offset += piece.length;
  }
  return bytesPage(Buffer.concat(pieces), size, from);
}

function bytesPage(bytes: Buffer, size: number, from: number): Content {
  return { kind: "bytes", ...windowOf(size, from, from + bytes.length), base64: bytes.toString("base64") };
}

function damaged({ id }: Found): OzoneError {
  return new OzoneError("OZONE_CORRUPT", `The collection ${identityOf(id)} is damaged. Run \`ozone recover\`.`);
}
