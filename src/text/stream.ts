/** As `decodeXml`, for a file of any size, which may also be gzipped. */
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf, UserError } from "../errors.js";
import { declaredEncoding, evidentEncoding } from "./decode.js";
import { HEAD_BYTES, PieceDecoder } from "./piece-decoder.js";

type Bytes = AsyncIterable<Buffer>;

/** The text cannot go on. All that came before has been given, so its reader knows the line. */
export class BrokenText extends UserError {}

const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);

export async function* decodeStream(source: Bytes): AsyncGenerator<string> {
  const [head, bytes] = await peek(unzipped(source), HEAD_BYTES);
  const encoding = evidentEncoding(head) ?? declaredEncoding(head) ?? "UTF-8";
  const decoder = new PieceDecoder(encoding);
  function* checked(text: string): Generator<string> {
    yield text;
    if (decoder.isBroken) throw new BrokenText(`The bytes here are not valid ${encoding}. Save the file as UTF-8.`);
  }
  for await (const piece of bytes) yield* checked(decoder.write(piece));
  yield* checked(decoder.end());
}

/** The bytes as they are, unless they are gzip data. */
export async function* unzipped(source: Bytes): Bytes {
  const [magic, stored] = await peek(source, GZIP_MAGIC.length);
  yield* magic.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC) ? gunzip(stored) : stored;
}

/** At least `count` bytes if there are that many, and the whole stream again. */
async function peek(source: Bytes, count: number): Promise<[head: Buffer, all: Bytes]> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < count) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): Bytes {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, all()];
}

async function* gunzip(source: Bytes): Bytes {
  try {
    // A failure of either stream surfaces in the iteration.
    yield* pipeline(Readable.from(source), createGunzip({ chunkSize: 64 * 1024 }), () => undefined);
  } catch (error) {
    if (!String((error as { code?: unknown }).code).startsWith("Z_")) throw error;
    throw new BrokenText(`The gzip data is truncated or damaged (${messageOf(error)}). Use another copy of the file.`);
  }
}
