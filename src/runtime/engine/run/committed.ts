import { messageOf } from "../../../errors.js";
import { visible } from "../../../text/visible.js";
import type { Slots } from "../../codec/index.js";
import type { StoredRecord } from "../../store/index.js";
import type { Cell } from "../objects/cell.js";
import { ObjectSpace } from "../objects/object-space.js";
import type { ReadAhead } from "../objects/read-ahead.js";
import type { Write } from "../objects/write.js";
import { Entries } from "../shells/entries.js";
import { Run } from "./run.js";
import { ArgumentDecoding } from "./run-decoding.js";
import { Settlement } from "./settlement.js";
import type { Source } from "./source.js";
import { Upgrader } from "./upgrade.js";

/** The committed objects as the current classes see them. Loading one may upgrade it, and evicting one runs its hook. */
export class Committed extends ObjectSpace implements Source {
  readonly space: ObjectSpace = this;
  /** As `keepHiddenClassOf`, for the objects of a call. They lead to their database, so it holds them itself. */
  readonly specimens: readonly object[] = specimensOf(new Run(this, false));

  private upgrader = new Upgrader(this);
  private readonly evicting = (cell: Cell): void => this.passivate(cell);

  stateOf(cell: Cell, readAhead?: ReadAhead): Slots | null {
    if (cell.state === undefined) this.load(cell, this.fetch(cell.id, readAhead));
    return cell.state as Slots | null;
  }

  isOutdated(cell: Cell, record: StoredRecord): boolean {
    return this.upgrader.isOutdated(cell, record);
  }

  /** Makes writes visible to later runs, and starts making them durable. */
  publish(writes: readonly Write[]): void {
    // First, since a listener may load what is about to change.
    this.announce(writes, false);
    this.publishUpgrades();
    this.apply(writes);
  }

  /** An upgrade stands whatever becomes of the call that needed it. */
  publishUpgrades(): void {
    const { finished } = this.upgrader;
    if (finished.size === 0) return;
    const writes = [...finished.values()];
    finished.clear();
    this.announce(writes, true);
    this.apply(writes);
  }

  override invalidate(ids: readonly number[] | undefined): void {
    // An upgrade that a hook left unpublished was made from what may have changed.
    if (this.upgrader.finished.size > 0) this.forget();
    super.invalidate(ids);
  }

  override forget(): void {
    super.forget();
    this.upgrader = new Upgrader(this);
  }

  /** After a run was cut short at any point: drops all that is in memory but the committed states. */
  mend(): void {
    this.cache.rebuild((id) => !this.upgrader.hasUnpublished(id));
    this.upgrader = new Upgrader(this);
  }

  /** Brings the cache back to its size. No run may be under way. */
  trim(): void {
    if (this.upgrader.finished.size === 0) this.cache.trim(this.evicting);
  }

  private load(cell: Cell, record: StoredRecord | undefined): void {
    if (record === undefined) {
      this.cache.setState(cell, null);
      return;
    }
    const slots = this.slotsOf(cell, record);
    if (this.upgrader.isOutdated(cell, record)) this.upgrader.upgrade(cell, record.layout, slots);
    else this.keep(cell, record, slots);
  }

  private passivate(cell: Cell): void {
    if (cell.transients === undefined || !cell.state || cell.type.prototype.onPassivate === undefined) return;
    const run = new Run(this, true);
    run.begin();
    try {
      run.transients.passivate(cell);
    } catch (error) {
      // It belongs to no call, so there is nobody to throw it to.
      process.emitWarning(visible(`onPassivate of ${cell.label} failed: ${messageOf(error)}`), "OzoneWarning");
    } finally {
      run.end();
    }
  }
}

function specimensOf(run: Run): object[] {
  return [Settlement.of(run, undefined, ""), new ArgumentDecoding(run), new Entries([])];
}
