import { createHash } from "node:crypto";
import { OzoneError } from "../../../errors.js";
import { bytesOf, forEachReference, identityOf, type Slots } from "../../codec/index.js";
import type { Reply, Request } from "../../protocol/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import type { ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import type { Reads } from "../objects/observers.js";
import type { ReadAhead } from "../objects/read-ahead.js";
import type { Write } from "../objects/write.js";
import type { Committed } from "../run/committed.js";
import type { Sender } from "../run/job.js";
import { type Outcome, Performer } from "../run/perform.js";
import type { Source } from "../run/source.js";

interface LoggedCall {
  readonly request: Request;
  /** The ids that it gave out, by class. Running it again gives out the same ones. */
  readonly ids: Map<number, number[]>;
  /** A digest of what the client was told. */
  seen: string;
}

/** An object as it was before another commit changed it. With no state, that is not known. */
interface Earlier {
  readonly type: ObjectType;
  readonly state: Slots | null | undefined;
}

const READ_BYTES = 40;
const CALL_BYTES = 400;
/** A log this short is replayed as soon as it is stale, and a longer one whenever it has doubled. */
const SHORT_LOG = 8;

/**
 * An explicit transaction: private writes, the ids that it has read, and a log of its calls.
 *
 * When another commit changes something that it has read, it is stale, but not yet lost. Its calls are run again on
 * the current state, and if the client would have been told the same, it would have done the same, so the new writes
 * serve. That is why two transactions that only share a tree's upper nodes do not conflict.
 */
export class Transaction implements Source, Reads {
  readonly reads: Reads = this;
  writes = new Map<number, Write>();

  /** One of its calls has run while it was stale. */
  showedThePast = false;

  private readonly performer: Performer;
  private readIds = new Set<number>();
  private readonly log: LoggedCall[] = [];
  /** From the moment that it is stale, what keeps its reads consistent until the next replay. */
  private earlier: Map<number, Earlier> | undefined;
  private mustReplay = false;
  private usedTransients = false;
  private replayedLength = 0;
  private bytes = { log: 0, writes: 0, earlier: 0 };
  private ids = { logged: new Map<number, number[]>(), used: new Map<number, number>() };

  /** @param maxBytes The most memory that it may hold. */
  constructor(
    readonly space: Committed,
    checker: ArgumentChecker,
    private readonly sender: Sender,
    private readonly maxBytes: number,
  ) {
    this.performer = new Performer(this, checker, true);
  }

  /** Throws if the transaction cannot go on. A call that merely fails has its failure as its reply. */
  call(request: Request): Reply {
    const worthReplaying = this.log.length <= SHORT_LOG || this.log.length >= 2 * this.replayedLength;
    if (this.mustReplay || worthReplaying) this.catchUp();
    const logged: LoggedCall = { request, ids: new Map(), seen: "" };
    let outcome = this.run(logged);
    if (this.mustReplay) {
      this.catchUp();
      outcome = this.run(logged);
    }
    this.showedThePast = this.earlier !== undefined;
    logged.seen = digestOf(outcome);
    this.log.push(logged);
    this.bytes.log += CALL_BYTES + request.payload.length;
    if (this.bytes.log + this.bytes.writes + READ_BYTES * this.readIds.size <= this.maxBytes) return outcome.reply;
    throw new OzoneError(
      "OZONE_LIMIT",
      `The transaction needs more than ${this.maxBytes} bytes of memory, and was undone. Split it into several.`,
    );
  }

  /** Brings it up to date with the commits of others, or throws `OZONE_CONFLICT`. */
  catchUp(): void {
    if (this.earlier === undefined) return;
    this.writes = new Map();
    this.readIds = new Set();
    this.earlier = undefined;
    this.mustReplay = false;
    this.bytes.writes = this.bytes.earlier = 0;
    this.replayedLength = this.log.length;
    for (const logged of this.log) {
      if (digestOf(this.run(logged)) === logged.seen) continue;
      const { member, target } = logged.request;
      const what = target === 0 ? "one of its lookups" : `its call of ${member || "a method"} on ${identityOf(target)}`;
      throw conflict(`Another commit changed the result of ${what}`);
    }
  }

  /** Visits what it has read, and what its writes refer to. */
  forEachHeld(visit: (id: number) => void): void {
    for (const id of this.readIds) visit(id);
    for (const { record } of this.writes.values()) if (record) forEachReference(record.state, visit);
  }

  hasRead(writes: readonly Write[]): boolean {
    return writes.some(({ id }) => this.readIds.has(id));
  }

  /** Must be told of every other commit, before the cache is. */
  noteCommit(writes: readonly Write[]): void {
    if (this.earlier === undefined && !this.hasRead(writes)) return;
    this.earlier ??= new Map();
    for (const { id, type } of this.mustReplay ? [] : writes) {
      if (this.earlier.has(id)) continue;
      const cell = this.space.cache.cellFor(id, type.classId);
      this.earlier.set(id, { type, state: this.stateBefore(cell) });
      this.bytes.earlier += cell.size;
    }
    if (this.bytes.earlier <= this.maxBytes / 16) return;
    this.earlier.clear();
    this.mustReplay = true;
  }

  /** For a commit of which only the ids are known, or with `undefined` not even those. */
  noteUnseenCommit(ids: readonly number[] | undefined): void {
    if (this.earlier === undefined && ids?.some((id) => this.readIds.has(id)) === false) return;
    this.earlier = new Map();
    this.mustReplay = true;
  }

  /** For its commit. Its calls had transient fields of their own, so whatever they would have cleared is not known. */
  dropOutdatedTransients(): void {
    const { cache } = this.space;
    if (this.usedTransients) cache.dropTransients();
    else for (const id of this.writes.keys()) cache.peek(id)?.cohort?.drop();
  }

  /** Has a shared store check all that it has read, with the next commit. */
  submitReads(): void {
    const { reads } = this.space;
    if (reads) for (const id of this.readIds) reads.noteRead(id);
  }

  noteRead(id: number): void {
    this.readIds.add(id);
    this.space.reads?.noteRead(id);
  }

  locate(id: number): Cell | undefined {
    const version = this.writes.get(id) ?? this.earlier?.get(id);
    return version === undefined ? this.space.locate(id) : this.space.cache.cellFor(id, version.type.classId);
  }

  stateOf(cell: Cell, readAhead?: ReadAhead): Slots | null {
    const version = this.writes.get(cell.id) ?? this.earlier?.get(cell.id);
    if (version === undefined) return this.space.stateOf(cell, readAhead);
    if (version.state !== undefined) return version.state;
    this.mustReplay = true;
    throw conflict("Another commit changed an object before this run could read it");
  }

  allocateId(classId: number): number {
    const { logged, used } = this.ids;
    const ids = logged.get(classId) ?? [];
    const position = used.get(classId) ?? 0;
    if (position === ids.length) ids.push(this.space.store.allocateId());
    logged.set(classId, ids);
    used.set(classId, position + 1);
    return ids[position] as number;
  }

  /** `undefined` for an object that is new, which a replay must bring into view, or that cannot be read. */
  private stateBefore(cell: Cell): Slots | undefined {
    try {
      return this.space.stateOf(cell) ?? undefined;
    } catch {
      return undefined;
    }
  }

  private run({ request, ids }: LoggedCall): Outcome {
    this.ids = { logged: ids, used: new Map() };
    const outcome = this.performer.perform({ request, sender: this.sender }) as Outcome;
    this.usedTransients ||= outcome.usedTransients;
    for (const write of outcome.writes) {
      this.bytes.writes += memoryOf(write) - memoryOf(this.writes.get(write.id));
      this.writes.set(write.id, write);
    }
    this.space.trim();
    return outcome;
  }
}

export function conflict(cause: string): OzoneError {
  return new OzoneError("OZONE_CONFLICT", `${cause}, so the transaction will be run again.`);
}

function memoryOf(write: Write | undefined): number {
  return write?.record ? write.size + (write.record.isDeferred ? 0 : write.record.state.length) : 0;
}

function digestOf({ reply, essence = reply.payload }: Outcome): string {
  const bytes = bytesOf(essence);
  const digest = bytes.length < 32 ? bytes.toString("latin1") : createHash("sha256").update(bytes).digest("hex");
  return `${reply.failed ? "!" : "="}${digest}`;
}
