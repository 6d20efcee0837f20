import type { Packed } from "../../codec/index.js";
import type { Prefetching } from "../../store/index.js";
import type { Schema } from "../classes/schema.js";
import type { Cache } from "./cache.js";
import type { Cell } from "./cell.js";
import { Walks } from "./walks.js";

/**
 * Spots that a run is walking through a list or a collection, and has the store fetch what comes next in one go.
 * It only gives hints: what is fetched does not count as read, and a wrong guess changes no result.
 */
export class ReadAhead {
  /** What the run has opened since its last miss. A run that misses nothing pays for no more than this list. */
  private readonly opened: (Cell | Packed)[] = [];
  private walks: Walks | undefined = undefined;

  constructor(
    private readonly store: Prefetching,
    private readonly cache: Cache,
    private readonly schema: Schema,
  ) {}

  /** For the value of a field, or a node whose entries are in use. */
  noteOpened(source: Cell | Packed): void {
    if (this.opened.at(-1) !== source) this.opened.push(source);
  }

  beforeLoad(id: number): void {
    const isFirst = this.walks === undefined;
    this.walks ??= new Walks(this.store, this.cache, this.schema);
    this.walks.classes.add(this.cache.peek(id)?.classId);
    if (!isFirst && this.store.fetched(id) === undefined) {
      for (const source of this.opened.splice(0)) this.walks.add(source);
      const ids = this.walks.after(id);
      if (ids.length > 0) this.store.fetchAhead([id, ...ids]);
    }
    this.walks.loaded.add(id);
  }
}
