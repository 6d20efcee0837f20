import { nextTurn } from "../../../clock.js";
import type { OnProgress } from "../../../progress.js";
import { ChunkKind, saltOf } from "../cluster/chunk.js";
import { ChunkReader } from "../cluster/chunk-reader.js";
import { clusterName, type Directory } from "../cluster/directory.js";
import type { Damage } from "../cluster/failures.js";
import { HEADER_SIZE } from "../cluster/header.js";
import { RecordReader } from "../cluster/record-reader.js";
import { Survey } from "../cluster/survey.js";
import type { Snapshot } from "../store.js";
import { Account, entriesOf, type Setback } from "./account.js";
import { absent, type Hole, type Trace, tracesIn } from "./traces.js";
import { isBefore, Witnesses } from "./witnesses.js";

/** How many ids are skipped when the end of the log is lost, and with it the record of which were given out. */
const IDS_SKIPPED = 2 ** 32;

/** The latest readable version of every object in a damaged directory. */
export interface Remains extends Snapshot {
  /** How many records there are. */
  readonly count: number;
  readonly setbacks: ReadonlyMap<number, Setback>;
  /** The stretches of the log of which nothing says what they held. With none, `setbacks` is complete. */
  readonly blindSpots: readonly string[];
  wasDeleted(id: number): boolean;
}

export async function readRemains(
  directory: Directory,
  badSectors: () => Damage[],
  onProgress?: OnProgress,
): Promise<Remains> {
  const witnesses = new Witnesses(directory);
  const account = new Account(witnesses.checkpoint);
  let waiting: Trace[] = [];
  let transaction = 0;
  for await (const traces of tracesOfLog(directory, witnesses, onProgress)) {
    for (const trace of traces) {
      // A transaction is written only once the one before it is durable, so it vouches for that one as its mark does.
      const isLater = trace.kind !== "hole" && transaction > 0 && trace.transaction > transaction;
      if (isLater) for (const earlier of waiting.splice(0)) account.add(earlier);
      if (trace.kind !== "hole") transaction = trace.kind === ChunkKind.commit ? 0 : trace.transaction;
      waiting.push(trace);
      if (trace.kind === ChunkKind.commit && (trace.isIntact || isBefore(trace, witnesses.reach))) {
        for (const committed of waiting) account.add(committed);
        waiting = [];
      }
    }
  }
  const damage = [...(await Survey.of(directory)).damage, ...badSectors()];
  for (const trace of committedIn(waiting, damage, witnesses)) account.add(trace);
  account.finish();
  const { blindSpots } = account;
  if (blindSpots.length > 0) consultLeakLogs(directory, witnesses, account);
  return remainsOf(account, new RecordReader(directory, witnesses.database), blindSpots);
}

async function* tracesOfLog(
  directory: Directory,
  witnesses: Witnesses,
  onProgress?: OnProgress,
): AsyncGenerator<Trace[]> {
  let next = 1;
  let last = witnesses.lastCluster;
  for (const [done, cluster] of witnesses.clusters.entries()) {
    onProgress?.({ label: "Reading what is left", done, total: witnesses.clusters.length });
    if (cluster > next) yield [absent(next, cluster - 1)];
    const salt = saltOf(witnesses.database, cluster);
    const dataEnd = witnesses.endOf(cluster);
    const { traces, isSealed } = withReader(directory, cluster, salt, (reader) =>
      tracesIn(reader, cluster, salt, dataEnd, witnesses.settledIn(cluster)),
    );
    yield traces;
    next = cluster + 1;
    if (isSealed) last = Math.max(last, next);
    await nextTurn();
  }
  if (next <= last) yield [absent(next, last)];
}

/** Of what follows the last commit mark, a crash may explain all. Otherwise the holes count, and what was durable. */
function committedIn(tail: Trace[], damage: Damage[], { reach }: Witnesses): Trace[] {
  const [first] = tail;
  if (!first) return [];
  const isDamaged = damage.some(({ file, offset }) => {
    if (!file.endsWith(".cluster")) return false;
    const cluster = Number.parseInt(file, 10);
    // Offset 0 is a whole file that is missing, or only its header, which costs no chunk.
    return offset === 0
      ? tail.some((trace) => trace.offset === 0 || isEmptied(trace, cluster))
      : !isBefore({ cluster, offset }, first);
  });
  if (!isDamaged && !isBefore(first, reach)) return [];
  const lastMark = tail.findLastIndex(({ kind }) => kind === ChunkKind.commit);
  return tail.filter((trace, index) => index <= lastMark || trace.kind === "hole" || isBefore(trace, reach));
}

function isEmptied(trace: Trace, cluster: number): boolean {
  return trace.kind === "hole" && trace.cluster === cluster && trace.offset === HEADER_SIZE;
}

/** A version that is listed as a leak, and has no readable successor, was replaced or deleted in a blind spot. */
function consultLeakLogs(directory: Directory, witnesses: Witnesses, account: Account): void {
  for (const cluster of witnesses.clusters) {
    withReader(directory, cluster, saltOf(witnesses.database, cluster), (reader) => {
      for (const offset of witnesses.leaksIn(cluster)) {
        const id = reader.headerAt(offset)?.id ?? 0;
        const latest = account.index.get(id);
        if (latest?.cluster !== cluster || latest.offset !== offset || account.setbacks.get(id)?.isCertain) continue;
        account.setbacks.set(id, { isCertain: true, mayBeDeleted: true, cluster });
      }
    });
  }
}

function withReader<Result>(
  directory: Directory,
  cluster: number,
  salt: number,
  use: (reader: ChunkReader) => Result,
): Result {
  const file = directory.open(clusterName(cluster), "read");
  try {
    return use(new ChunkReader(file, salt));
  } finally {
    file.close();
  }
}

function remainsOf(account: Account, reader: RecordReader, blindSpots: Hole[]): Remains {
  const { index, corrected } = account;
  return {
    nextId: account.nextId + (account.isEndLost ? IDS_SKIPPED : 0),
    count: index.objectCount,
    setbacks: account.setbacks,
    blindSpots: blindSpots.map(describe),
    wasDeleted: (id) => account.deletions.get(id) !== undefined,
    load(id) {
      const location = index.get(id);
      return location && (corrected.get(id) ?? reader.read(id, location));
    },
    *ids() {
      for (const [id] of entriesOf(index)) yield id;
    },
    release: () => reader.close(),
  };
}

function describe({ cluster, lastCluster, offset, end }: Hole): string {
  const file = clusterName(cluster);
  if (offset === 0) return cluster === lastCluster ? file : `${file} to ${clusterName(lastCluster)}`;
  return `${file} from offset ${offset} ${Number.isFinite(end) ? `to ${end}` : "on"}`;
}
