import { setTimeout } from "../../../clock.js";
import { hasCode, OzoneError } from "../../../errors.js";
import { ACCOUNTS_ID, CATALOG_ID, readCatalog, storesAlike } from "../../catalog/index.js";
import type { Sharing, SharingListener } from "../../store/index.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { Job } from "../run/job.js";
import type { Transactions } from "../transactions/transactions.js";

/** What a coordinator needs of its engine. */
export interface Coordinated {
  readonly space: ObjectSpace;
  readonly transactions: Transactions;
  /** Visits the objects that clients have been handed, and those that open transactions hold. */
  forEachRoot(visit: (id: number) => void): void;
  /** Jobs may run again. */
  resume(): void;
  accountsChanged(): void;
  /** Another engine has opened the database with classes that store objects differently. */
  superseded(error: OzoneError): void;
}

/** After writes have conflicted, so many groups of calls take the turn before they run, and then one tries without. */
const TURNS_AFTER_CONFLICT = 16;
/** After a failure to reach the store, calls fail at once for this long, and not each after a wait of its own. */
const REFUSAL_MS = 250;

/**
 * Keeps an engine in step with the others on a shared store. Calls run on its cache and are checked afterwards. When
 * that fails, it catches up before they run again, and takes the turn so that they cannot fail twice.
 */
export class Coordinator implements SharingListener {
  /** While it is set, every call fails with it. */
  refusal: { readonly error: unknown } | undefined;
  /** A garbage collection keeps the turn. */
  isCollecting = false;

  private isBehind = false;
  private isCatchingUp = false;
  private catalogChanged = false;
  private turnsWanted = 0;
  private losses = 0;
  /** The transaction with priority for which the turn was taken. */
  private turnOwner: object | undefined;
  /** These were made before the view last caught up, so any view is recent enough for what they read. */
  private readonly caughtUpFor = new WeakSet<Job>();

  constructor(
    private readonly sharing: Sharing,
    private readonly engine: Coordinated,
  ) {
    sharing.listener = this;
  }

  /** If not, it resumes the engine once they may. */
  mayRun(): boolean {
    if (this.refusal) return true;
    if (this.isCatchingUp) return false;
    const takesTurn = !this.sharing.hasTurn && (this.turnsWanted > 0 || this.engine.transactions.hasFavoured);
    if (!this.isBehind && !takesTurn) return true;
    this.catchUp(takesTurn);
    return false;
  }

  noteRerun(jobs: readonly Job[]): void {
    for (const job of jobs) this.caughtUpFor.add(job);
  }

  /** Makes the reply to a job that has just run wait until its reads have been checked. */
  check(job: Job): void {
    const { space } = this.engine;
    if (this.refusal) return;
    if (this.caughtUpFor.has(job) && space.pendingCommit === undefined && this.sharing.dropReads()) this.losses = 0;
    else this.checkReads();
  }

  /** Starts the store's check of what has been read. Every call depends on the classes. */
  checkReads(): void {
    const { space } = this.engine;
    this.sharing.noteRead(CATALOG_ID);
    space.waitFor(space.store.commit([]));
  }

  changed(ids: readonly number[] | undefined): void {
    this.engine.space.invalidate(ids);

    if (ids?.includes(CATALOG_ID) !== false) {
      this.isBehind = this.catalogChanged = true;
      // There may be no call to give the turn back.
      if (!this.refusal && !this.isCatchingUp) this.catchUp(false);
    }
    // Last, since ending a connection lets other calls run.
    if (ids?.includes(ACCOUNTS_ID) !== false) this.engine.accountsChanged();
  }

  lost(hadWrites: boolean): void {
    this.isBehind = true;
    if (hadWrites) this.turnsWanted = TURNS_AFTER_CONFLICT;
    else if (++this.losses > 1) this.turnsWanted ||= 1;
  }

  lostIds(): void {
    this.engine.transactions.abortAll();
  }

  kept(): void {
    this.losses = 0;
  }

  keepsTurn(): boolean {
    const { favouredOne } = this.engine.transactions;
    return this.isCollecting || (favouredOne !== undefined && favouredOne === this.turnOwner);
  }

  rollCall(): number[] {
    this.turnsWanted ||= 1;
    const ids: number[] = [];
    this.engine.forEachRoot((id) => ids.push(id));
    return ids;
  }

  private async catchUp(takesTurn: boolean): Promise<void> {
    this.isCatchingUp = true;
    try {
      await this.sharing.catchUp(takesTurn);
      if (takesTurn) {
        this.turnsWanted = Math.max(0, this.turnsWanted - 1);
        this.turnOwner = this.engine.transactions.favouredOne;
      }
      if (this.catalogChanged) this.requireSameClasses();
      this.isBehind = this.catalogChanged = false;
    } catch (error) {
      this.refuse(error);
    }
    this.isCatchingUp = false;
    this.engine.resume();
  }

  private requireSameClasses(): void {
    const stored = readCatalog({ load: (id) => this.sharing.loadLatest(id) });
    this.engine.space.formatRaiser.noteStored(stored);
    if (storesAlike(stored, this.engine.space.schema.catalog)) return;
    throw new OzoneError(
      "OZONE_SCHEMA",
      "Another process has opened the database with classes that store objects differently, so this one may no " +
        "longer use it. Start it again with the same classes as the other.",
    );
  }

  private refuse(error: unknown): void {
    this.refusal = { error };
    if (hasCode(error, "OZONE_SCHEMA")) this.engine.superseded(error as OzoneError);
    else {
      setTimeout(() => {
        this.refusal = undefined;
        this.isBehind = true;
      }, REFUSAL_MS).unref();
    }
  }
}
