import { FIRST_OBJECT_ID, type StoredRecord } from "../store.js";

/** The commits that go to PostgreSQL together, with what was read for them. */
export class Group {
  readonly changes: Map<number, StoredRecord | undefined> = new Map();
  /** With repeats. */
  readonly reads: number[] = [];
  hasReadAll = false;
  /** It is known to conflict. */
  isDoomed = false;
  /** Somebody waits for it, so it will be sent. */
  isAwaited = false;
  commits = 0;
  /** Each call ends with an empty commit, which checks its reads. */
  calls = 0;

  readonly done: Promise<void>;
  resolve!: () => void;
  reject!: (error: unknown) => void;

  constructor() {
    this.done = new Promise((resolve, reject) => Object.assign(this, { resolve, reject }));
    // Nobody may have asked for it.
    this.done.catch(() => undefined);
  }

  get isEmpty(): boolean {
    return this.reads.length === 0 && this.changes.size === 0 && !this.hasReadAll && !this.isDoomed;
  }

  get writesSystemRecord(): boolean {
    return [...this.changes.keys()].some((id) => id < FIRST_OBJECT_ID);
  }

  /** @param changed `undefined` for anything. */
  conflictsWith(changed: readonly number[] | undefined): boolean {
    if (this.isEmpty || changed?.length === 0) return false;
    if (changed === undefined || this.hasReadAll) return true;
    const ids = new Set(changed);
    return this.reads.some((id) => ids.has(id)) || changed.some((id) => this.changes.has(id));
  }
}
