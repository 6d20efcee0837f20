/** Records travel as one run of bytes, which costs far less than a row each. */
import { OzoneError } from "../../../errors.js";
import type { StoredRecord } from "../store.js";

const HEAD_SIZE = 20;
/** PostgreSQL hangs up on a message of 1 GiB. */
const MAX_COMMIT_BYTES = 1e9;
/** The most that a change's four numbers take as text. */
const NUMBERS_SIZE = 48;

/** Reads `PACKED_RECORDS`. */
export function* unpackRecords(packed: unknown): Generator<[id: number, record: StoredRecord]> {
  const { buffer, byteOffset, length } = packed as Uint8Array;
  const bytes = Buffer.from(buffer, byteOffset, length);
  for (let at = 0; at < length; ) {
    const end = at + HEAD_SIZE + bytes.readUInt32BE(at + 16);
    yield [
      bytes.readUIntBE(at + 2, 6),
      { layout: bytes.readUInt32BE(at + 12), state: bytes.subarray(at + HEAD_SIZE, end) },
    ];
    at = end;
  }
}

/** The arguments of `commit_group` from `written` to `states`. A deletion has the length -1. */
export function packChanges(changes: ReadonlyMap<number, StoredRecord | undefined>): unknown[] {
  const [layouts, starts, lengths, states]: [number[], number[], number[], Buffer[]] = [[], [], [], []];
  let size = 0;
  for (const record of changes.values()) {
    layouts.push(record?.layout ?? 0);
    starts.push(size);
    lengths.push(record?.state.length ?? -1);
    if (record) states.push(record.state);
    size += record?.state.length ?? 0;
  }
  if (size + NUMBERS_SIZE * changes.size > MAX_COMMIT_BYTES) {
    throw new OzoneError(
      "OZONE_LIMIT",
      "The calls of one commit wrote more than the 1 GB that PostgreSQL takes, and were undone. Write less at a time.",
    );
  }
  return [...[[...changes.keys()], layouts, starts, lengths].map(arrayOf), Buffer.concat(states, size)];
}

export function arrayOf(numbers: readonly number[]): string {
  return `{${numbers.join()}}`;
}
