/** The one pass over everything. It only sends what it finds, so a server keeps nothing for an inspector. */
import { hasCode, messageOf } from "../../errors.js";
import { Slices } from "../../progress.js";
import { forEachReference } from "../../runtime/codec/index.js";
import type { Task } from "../../runtime/protocol/index.js";
import type { Snapshot } from "../../runtime/store/index.js";
import type { ClassSummary, Totals } from "../views.js";
import { classSummaries } from "./classes.js";
import { Reader } from "./reader.js";

export interface ScanBatch {
  /** Four numbers for each record: its id, its class, its bytes, and how many references it has. */
  readonly records?: Float64Array;
  /** The ids that the records refer to, in their order. */
  readonly targets?: Float64Array;
  readonly names?: [name: string, id: number, classId: number][];
}

export interface ScanEnd {
  readonly classes: ClassSummary[];
  readonly damage: Totals["damage"];
}

const MAX_TARGETS = 256 * 1024;
/** So that a few large records or names end a slice too. */
const MAX_BYTES = 1024 * 1024;

export async function* scan(snapshot: Snapshot): Task<ScanBatch, ScanEnd> {
  const reader = new Reader(snapshot);
  const slices = new Slices();
  const step = (done: number, output: ScanBatch) => ({ label: "Reading", done, total: snapshot.nextId, output });
  let damage: ScanEnd["damage"];
  const noteDamage = (error: unknown): void => {
    if (!hasCode(error, "OZONE_CORRUPT")) throw error;
    damage = { records: (damage?.records ?? 0) + 1, message: damage?.message ?? messageOf(error) };
  };

  const names: NonNullable<ScanBatch["names"]> = [];
  let bytes = 0;
  for (const [name, { id, classId }] of reader.data.names.unsorted()) {
    names.push([name, id, classId]);
    bytes += name.length;
    if (bytes < MAX_BYTES && !slices.isOver()) continue;
    yield step(0, { names: names.splice(0) });
    bytes = 0;
    await slices.next();
  }
  yield step(0, { names });

  const records: number[] = [];
  const targets: number[] = [];
  const addTarget = (id: number): void => void targets.push(id);
  function* flush(done: number): Generator<ReturnType<typeof step>> {
    const all = new Float64Array(targets);
    yield step(done, { records: new Float64Array(records), targets: all.subarray(0, MAX_TARGETS) });
    for (let start = MAX_TARGETS; start < all.length; start += MAX_TARGETS)
      yield step(done, { targets: all.subarray(start, start + MAX_TARGETS) });
    records.length = targets.length = bytes = 0;
  }
  for (const id of snapshot.ids()) {
    const before = targets.length;
    try {
      const found = reader.load(id);
      if (found !== undefined) {
        const { state } = found.record;
        forEachReference(state, addTarget);
        records.push(id, found.layout.classId, state.length, targets.length - before);
        bytes += state.length;
      }
    } catch (error) {
      targets.length = before;
      noteDamage(error);
    }
    if (bytes < MAX_BYTES && !slices.isOver()) continue;
    yield* flush(id);
    await slices.next();
  }
  yield* flush(snapshot.nextId);
  return { classes: classSummaries(reader.data.catalog), damage };
}
