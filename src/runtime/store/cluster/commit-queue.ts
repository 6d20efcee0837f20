import { setImmediate } from "../../../clock.js";
import { OzoneError } from "../../../errors.js";
import type { Change } from "../store.js";

/** A `Map` holds no more. */
const MAX_CHANGES = 2 ** 24;

/** Commits that are written as one transaction and share one sync. Of each object only the last version is kept. */
class Group {
  readonly changes = new Map<number, Change>();
  commits = 0;
  resolve!: () => void;
  reject!: (error: unknown) => void;
  readonly durable = new Promise<void>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });

  /**
   * The loop comes last. V8 compiles a long loop while it runs, knowing nothing of the code after it, and for thousands
   * of calls afterwards it enters that compiled loop only to bail out of it, at many times the cost of a small commit.
   */
  add(changes: readonly Change[]): void {
    if (changes.length > 0) this.commits++;
    for (const change of changes) this.changes.set(change.id, change);
  }
}

/** Gathers the commits of one turn of the event loop, or of one wait for the disk, into a group. */
export class CommitQueue {
  /** How many commits with changes have become durable. */
  durableCommits = 0;
  private gathering: Group | undefined;
  private writing: Group | undefined;

  constructor(
    private readonly write: (changes: ReadonlyMap<number, Change>) => Promise<void>,
    private readonly onFailure: () => void,
  ) {}

  /** The latest change to the object that is not durable yet. */
  find(id: number): Change | undefined {
    return this.gathering?.changes.get(id) ?? this.writing?.changes.get(id);
  }

  add(changes: readonly Change[]): Promise<void> {
    if ((this.gathering?.changes.size ?? 0) + changes.length > MAX_CHANGES) {
      const message = `More than ${MAX_CHANGES} changed objects are waiting for the disk. Commit in smaller steps.`;
      return Promise.reject(new OzoneError("OZONE_LIMIT", message));
    }
    if (!this.gathering) {
      this.gathering = new Group();
      if (!this.writing) this.schedule();
    }
    this.gathering.add(changes);
    return this.gathering.durable;
  }

  /** Settles as the last commit so far does. */
  drained(): Promise<void> {
    return (this.gathering ?? this.writing)?.durable ?? Promise.resolve();
  }

  /** Starting from the event loop also keeps a caller that commits in a loop from starving timers and sockets. */
  private schedule(): void {
    setImmediate(() => this.writeGroup());
  }

  private async writeGroup(): Promise<void> {
    const group = this.gathering as Group;
    this.writing = group;
    this.gathering = undefined;
    try {
      await this.write(group.changes);
      this.writing = undefined;
      this.durableCommits += group.commits;
      if (this.gathering) this.schedule();
      group.resolve();
    } catch (error) {
      this.failAll(error);
    }
  }

  /** Commits that were made in the meantime may rest on the failed ones. */
  private failAll(error: unknown): void {
    const groups = [this.writing, this.gathering];
    this.writing = undefined;
    this.gathering = undefined;
    this.onFailure();
    for (const group of groups) group?.reject(error);
  }
}
