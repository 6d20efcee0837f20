/** Bytes by object id: in cluster files, in PostgreSQL or in memory. */
export { BulkLoad } from "./bulk/bulk-load.js";
export { type BuildOptions, buildDatabase } from "./bulk/new-database.js";
export type { Scratch } from "./bulk/scratch.js";
export { openDirectorySnapshot } from "./cluster/directory-snapshot.js";
export { describeDamage } from "./cluster/failures.js";
export { openClusterStore } from "./cluster/open.js";
export { type RecoveryOptions, type RecoveryReport, recoverDirectory } from "./cluster/recover.js";
export type { RepairKind } from "./cluster/repairs.js";
export type { Disk } from "./disk/disk.js";
export { meteredDisk } from "./disk/metered-disk.js";
export { IdSet } from "./id-set.js";
export { MemoryStore } from "./memory.js";
export {
  buildPostgresDatabase,
  isPostgresUrl,
  openPostgresSnapshot,
  openPostgresStore,
  type PostgresAddress,
  postgresAddress,
} from "./postgres/index.js";
export { REPORT_FILE, type Rebuild, type Remains, type SalvageOptions, SalvageSite } from "./salvage/index.js";
export type { Sharing, SharingListener } from "./sharing.js";
export {
  type Change,
  type CompactionReport,
  FIRST_OBJECT_ID,
  idLimitOf,
  type Prefetching,
  type Snapshot,
  type StorageFigures,
  type Store,
  type StoredRecord,
  type StoreFigures,
} from "./store.js";
