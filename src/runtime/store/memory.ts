import { setImmediate } from "../../clock.js";
import { closedError } from "../../errors.js";
import type { Progress } from "../../progress.js";
import { refusalOf } from "./changes.js";
import {
  type Change,
  type CompactionReport,
  FIRST_OBJECT_ID,
  type Snapshot,
  type Store,
  type StoredRecord,
  type StoreFigures,
} from "./store.js";
import { ReplacedVersions } from "./versions.js";

/** A store with nothing on disk: a commit is as durable as it will ever be as soon as it is made. */
export class MemoryStore implements Store {
  readonly id: string = Math.random().toString(16).slice(2);

  private readonly records = new Map<number, StoredRecord>();
  private readonly replaced = new ReplacedVersions<StoredRecord | undefined>();
  private unusedId = FIRST_OBJECT_ID;
  private acknowledgement: Promise<void> | undefined;
  private commits = 0;
  private closed = false;

  get nextId(): number {
    return this.unusedId;
  }

  load(id: number): StoredRecord | undefined {
    this.assertOpen();
    return this.records.get(id);
  }

  allocateId(): number {
    this.assertOpen();
    return this.unusedId++;
  }

  commit(changes: readonly Change[]): Promise<void> {
    const refusal = this.closed ? closedError("database") : refusalOf(changes);
    if (refusal) return Promise.reject(refusal);
    for (const { id, record } of changes) {
      this.replaced.remember(id, this.records.get(id));
      if (record) this.records.set(id, { layout: record.layout, state: record.state });
      else this.records.delete(id);
      if (id >= this.unusedId) this.unusedId = id + 1;
    }
    if (changes.length > 0) this.commits++;
    return changes.length > 0 ? this.nextTurn() : (this.acknowledgement ?? Promise.resolve());
  }

  snapshot(): Snapshot {
    this.assertOpen();
    const view = this.replaced.open();
    let released = false;
    const assertUsable = (): void => {
      this.assertOpen();
      if (released) throw closedError("snapshot");
    };
    const load = (id: number): StoredRecord | undefined => {
      assertUsable();
      return view.has(id) ? view.get(id) : this.records.get(id);
    };
    return {
      nextId: this.unusedId,
      load,
      ids: () => {
        assertUsable();
        return [...new Set([...this.records.keys(), ...view.keys()])].filter(load).sort((a, b) => a - b);
      },
      release: () => {
        released = true;
        this.replaced.release(view);
      },
    };
  }

  figures(): StoreFigures {
    this.assertOpen();
    let liveBytes = 0;
    for (const { state } of this.records.values()) liveBytes += state.length;
    const ofDisk = { indexBytes: 0, clusters: [], syncs: 0, compactions: 0, heldClusters: 0, damage: [] };
    return { objects: this.records.size, liveBytes, commits: this.commits, ...ofDisk };
  }

  /** Old versions take no space here. */
  async *compact(): AsyncGenerator<Progress, CompactionReport> {
    const { liveBytes } = this.figures();
    yield { label: "Compacting", done: liveBytes, total: liveBytes };
    return { clusters: 0, bytesBefore: liveBytes, bytesAfter: liveBytes, heldClusters: 0 };
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.acknowledgement;
    this.records.clear();
  }

  /** Acknowledging from the event loop keeps a caller that commits in a loop from starving timers and sockets. */
  private nextTurn(): Promise<void> {
    this.acknowledgement ??= new Promise((resolve) => {
      setImmediate(() => {
        this.acknowledgement = undefined;
        resolve();
      });
    });
    return this.acknowledgement;
  }

  private assertOpen(): void {
    if (this.closed) throw closedError("database");
  }
}
