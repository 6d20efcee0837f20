import { Packed, writeVarint } from "../codec/index.js";
import type { Reply, Request } from "./connection.js";

export const LENGTH_BYTES = 4;

const SLAB_BYTES = 64 * 1024;
/** The most that a frame's length and its numbers take. */
const NUMBERS_BYTES = 40;

/** Collects outgoing frames in one run of bytes, so that many go out in one write. */
export class FrameWriter {
  /** An empty frame. */
  static readonly HEARTBEAT: Buffer = Buffer.alloc(LENGTH_BYTES);

  /** What has been taken from it is never written over, since a socket may still be sending that. */
  private slab: Buffer = Buffer.alloc(0);
  private start = 0;
  private end = 0;

  get pendingBytes(): number {
    return this.end - this.start;
  }

  request(id: number, { operation, transaction, target, member, payload }: Request): void {
    const name = encodedName(member);
    const bytes = payload instanceof Packed ? payload.toView() : payload;
    const frame = this.begin(name.length + bytes.length, id, operation);
    this.varint(transaction);
    this.varint(target);
    this.varint(name.length);
    this.bytes(name);
    this.finish(frame, bytes);
  }

  reply(id: number, { aborted, failed, payload }: Reply): void {
    const bytes = payload instanceof Packed ? payload.toView() : payload;
    this.finish(this.begin(bytes.length, id, aborted ? 2 : failed ? 1 : 0), bytes);
  }

  take(): Buffer {
    const bytes = this.slab.subarray(this.start, this.end);
    this.start = this.end;
    if (this.slab.length > SLAB_BYTES) this.moveTo(Buffer.alloc(0));
    return bytes;
  }

  private begin(size: number, id: number, kind: number): number {
    const needed = NUMBERS_BYTES + size;
    if (this.end + needed > this.slab.length)
      this.moveTo(Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * this.pendingBytes + needed)));
    const frame = this.end;
    this.end += LENGTH_BYTES;
    this.varint(id);
    this.slab[this.end++] = kind;
    return frame;
  }

  private finish(frame: number, payload: Buffer): void {
    this.bytes(payload);
    this.slab.writeUInt32LE(this.end - frame - LENGTH_BYTES, frame);
  }

  private varint(value: number): void {
    this.end = writeVarint(this.slab, this.end, value);
  }

  private bytes(bytes: Buffer): void {
    this.slab.set(bytes, this.end);
    this.end += bytes.length;
  }

  private moveTo(slab: Buffer): void {
    this.end = this.slab.copy(slab, 0, this.start, this.end);
    this.start = 0;
    this.slab = slab;
  }
}

const MAX_NAMES = 4096;
const names = new Map<string, Buffer>();

function encodedName(member: string): Buffer {
  let bytes = names.get(member);
  if (bytes === undefined) {
    if (names.size === MAX_NAMES) names.clear();
    bytes = Buffer.from(member);
    names.set(member, bytes);
  }
  return bytes;
}
