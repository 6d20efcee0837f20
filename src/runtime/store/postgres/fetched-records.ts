import type { StoredRecord } from "../store.js";
import { unpackRecords } from "./records.js";

const MAX_BYTES = 16 * 1024 * 1024;
const RECORD_BYTES = 150;

/** Records that were fetched before they were asked for, by id. */
export class FetchedRecords extends Map<number, StoredRecord> {
  /** Counts all that came since room was last made, since one record keeps those that came with it in memory. */
  private bytes = 0;

  makeRoom(): void {
    if (this.bytes <= MAX_BYTES) return;
    this.clear();
    this.bytes = 0;
  }

  addPacked(packed: unknown): void {
    for (const [id, record] of unpackRecords(packed)) {
      this.set(id, record);
      this.bytes += RECORD_BYTES + record.state.length;
    }
  }
}
