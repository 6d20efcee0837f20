import { sleep } from "../../../clock.js";
import { OzoneError } from "../../../errors.js";
import { type Disk, LEASE_MINUTES, type Lease } from "../disk/disk.js";
import { NodeDisk } from "../disk/node-disk.js";
import type { Snapshot, StorageFigures } from "../store.js";
import { clusterName, Directory } from "./directory.js";
import { DurableObjects } from "./durable-objects.js";
import { corruptError, describeDamage, ioError } from "./failures.js";
import { readHead } from "./head.js";
import { RecordReader } from "./record-reader.js";
import { Survey } from "./survey.js";

const MAX_SURVEYS = 5;
const PAUSE_MILLISECONDS = 20;
const LAST_CLUSTER = 2 ** 32 - 1;

export interface DirectorySnapshot extends Snapshot {
  /** As of the snapshot's commit. */
  figures(): StorageFigures;
}

/**
 * The last complete commit in a directory. It changes nothing and excludes nobody, so a writer may be at work. That
 * writer keeps the snapshot's clusters for as long as the snapshot loads something every few minutes.
 */
export async function openDirectorySnapshot(path: string, options: { disk?: Disk } = {}): Promise<DirectorySnapshot> {
  const directory = new Directory(options.disk ?? new NodeDisk(), path);
  let lease: Lease | undefined;
  try {
    directory.listDatabase();
    // Until the log has been read, its end may be anywhere from the head on.
    lease = directory.lease(readHead(directory)?.cluster ?? 1, LAST_CLUSTER);
    const survey = await surveyBesideWriter(directory, lease);
    lease.narrow(survey.end.cluster);
    return snapshotOf(survey, lease);
  } catch (error) {
    lease?.release();
    throw ioError(`Cannot read the database in ${directory.path}`, error);
  }
}

/** A write that is caught halfway, or while it is being undone, can look like damage. Real damage stays put. */
async function surveyBesideWriter(directory: Directory, lease: Lease): Promise<Survey> {
  let previous: string | undefined;
  for (let attempt = 1; ; attempt++) {
    const survey = await Survey.quickest(directory, () => lease.renew());
    const [damage] = survey.damage;
    if (!damage) return survey;
    if (describeDamage(damage) === previous || attempt === MAX_SURVEYS) throw corruptError(directory.path, damage);
    previous = describeDamage(damage);
    await sleep(PAUSE_MILLISECONDS);
  }
}

function snapshotOf({ directory, database, state }: Survey, lease: Lease): DirectorySnapshot {
  const reader = new RecordReader(directory, database, (cluster) => overtakenError(directory, cluster));
  const objects = new DurableObjects(state, reader);
  const snapshot = objects.snapshot(state.nextId, () => {
    objects.close();
    lease.release();
  });
  return {
    ...snapshot,
    load: (id) => {
      lease.renew();
      return snapshot.load(id);
    },
    figures: () => objects.figures(),
  };
}

function overtakenError(directory: Directory, cluster: number): OzoneError {
  return new OzoneError(
    "OZONE_TIMEOUT",
    `${directory.pathOf(clusterName(cluster))} was removed while it was being read. A server compacts it away when ` +
      `a reader pauses for ${LEASE_MINUTES} minutes, or cannot be seen by it. Start again, or give the server's URL.`,
  );
}
