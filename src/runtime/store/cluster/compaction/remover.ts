import { clearTimeout, setTimeout } from "../../../../clock.js";
import type { Directory } from "../directory.js";
import type { RecordReader } from "../record-reader.js";

const RETRY_MILLISECONDS = 1000;

/** A cluster that is no longer part of the log, but whose files may still be there. */
export interface Retired {
  readonly number: number;
  /** The log ended in this cluster, or an earlier one, when it was retired. */
  readonly retiredIn: number;
}

interface Removal extends Retired {
  readonly transaction: number;
}

/** Removes the files of retired clusters, off the event loop, once no snapshot can need them. */
export class Remover {
  private readonly pins = new Set<{ transaction: number; cluster: number }>();
  private readonly held = new Set<Removal>();
  private readonly passes = new Set<Promise<void>>();
  private newest: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isFinished = false;

  constructor(
    private readonly directory: Directory,
    private readonly reader: RecordReader,
    private readonly ownsDirectory: () => boolean,
  ) {}

  get heldCount(): number {
    return this.held.size;
  }

  /** Settles when the clusters that were retired last have been removed or set aside. */
  get pending(): Promise<void> | undefined {
    return this.newest;
  }

  /** Keeps the clusters of the log that ends with this transaction, in this cluster, until the result is called. */
  pin(transaction: number, cluster: number): () => void {
    const pin = { transaction, cluster };
    this.pins.add(pin);
    return () => {
      this.pins.delete(pin);
      if (!this.isFinished && this.held.size > 0) void this.retry();
    };
  }

  add(removals: readonly Removal[]): void {
    if (removals.length === 0) return;
    const pass = this.startPass(removals, this.newest).then(() => {
      if (this.newest === pass) this.newest = undefined;
    });
    this.newest = pass;
  }

  /** Removes all that can go now. It never fails. */
  async retry(): Promise<void> {
    await Promise.all(this.passes);
    await this.startPass([...this.held]);
  }

  /** The snapshots of this process end with the store. What a reader elsewhere holds is left for the next open. */
  async finish(): Promise<void> {
    this.isFinished = true;
    clearTimeout(this.timer);
    this.pins.clear();
    await this.retry();
    await Promise.all(this.passes);
  }

  private startPass(removals: readonly Removal[], after?: Promise<void>): Promise<void> {
    const pass = this.removeAll(removals, after).then(() => {
      this.passes.delete(pass);
      if (this.held.size === 0 || this.isFinished) return;
      this.timer ??= setTimeout(() => {
        this.timer = undefined;
        void this.retry();
      }, RETRY_MILLISECONDS).unref();
    });
    this.passes.add(pass);
    return pass;
  }

  private async removeAll(removals: readonly Removal[], after: Promise<void> | undefined): Promise<void> {
    await after;
    for (const removal of removals) {
      if (await this.remove(removal).catch(() => false)) this.held.delete(removal);
      else this.held.add(removal);
    }
  }

  private async remove({ number, retiredIn, transaction }: Removal): Promise<boolean> {
    for (const pin of this.pins) if (pin.transaction < transaction && pin.cluster >= number) return false;
    if ((await this.directory.isLeased(number, retiredIn)) || !this.ownsDirectory()) return false;
    this.reader.forget(number);
    await this.directory.discardCluster(number);
    return true;
  }
}
