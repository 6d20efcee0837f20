/** Every record and reference of a database in typed arrays. Records are numbered from 0, by ascending id. */
import { IdTable } from "../../dump/id-table.js";
import type { Progress } from "../../progress.js";
import type { Task } from "../../runtime/protocol/index.js";
import type { ScanBatch, ScanEnd } from "../read/scan.js";

export const NONE = 0xffffffff;

export interface Graph extends ScanEnd {
  readonly ids: Float64Array;
  readonly classIds: Uint32Array;
  readonly sizes: Uint32Array;
  /** A record's references are `targets[starts[record]]` up to the next start. One to a deleted object is `NONE`. */
  readonly starts: Uint32Array;
  readonly targets: Uint32Array;
  /** Sorted. */
  readonly names: NonNullable<ScanBatch["names"]>;
  recordOf(id: number): number;
}

export async function* readGraph(scan: Task<ScanBatch, ScanEnd>): AsyncGenerator<Progress, Graph> {
  const [recordBatches, targetBatches]: [Float64Array[], Float64Array[]] = [[], []];
  const names: Graph["names"] = [];
  let step: Awaited<ReturnType<typeof scan.next>>;
  try {
    for (step = await scan.next(); !step.done; step = await scan.next()) {
      const { output, ...progress } = step.value;
      if (output?.records) recordBatches.push(output.records);
      if (output?.targets) targetBatches.push(output.targets);
      for (const name of output?.names ?? []) names.push(name);
      yield progress;
    }
  } finally {
    await scan.return(undefined as never);
  }

  const lengthOf = (batches: Float64Array[]): number => batches.reduce((sum, { length }) => sum + length, 0);
  const count = lengthOf(recordBatches) / 4;
  const [ids, classIds, sizes] = [new Float64Array(count), new Uint32Array(count), new Uint32Array(count)];
  const starts = new Uint32Array(count + 1);
  const numbers = new IdTable();
  const recordOf = (id: number): number => (numbers.get(id) - 1) >>> 0;
  let record = 0;
  for (const batch of recordBatches) {
    for (let at = 0; at < batch.length; at += 4, record++) {
      ids[record] = batch[at] as number;
      classIds[record] = batch[at + 1] as number;
      sizes[record] = batch[at + 2] as number;
      starts[record + 1] = (starts[record] as number) + (batch[at + 3] as number);
      numbers.set(batch[at] as number, record + 1);
    }
    yield { label: "Indexing", done: 1, total: 1 };
  }
  const targets = new Uint32Array(lengthOf(targetBatches));
  let edge = 0;
  for (const batch of targetBatches) {
    for (const id of batch) targets[edge++] = recordOf(id);
    yield { label: "Indexing", done: 1, total: 1 };
  }
  recordBatches.length = targetBatches.length = 0;
  names.sort(([first], [second]) => (first < second ? -1 : 1));
  return { ...step.value, ids, classIds, sizes, starts, targets, names, recordOf };
}
