/** What stored records mean: the catalog of classes, the names, and reading both with no classes at hand. */

export { type Account, isAccount, isUserName, type Role, readAccounts, type Verifier } from "./accounts.js";
export {
  CATALOG_FORMAT,
  CATALOG_FORMAT_OF_CODECS,
  type Catalog,
  type CatalogClass,
  catalogChanges,
  catalogRecord,
  classAt,
  emptyCatalog,
  KEPT,
  type Layout,
  type LayoutField,
  lastOfSameVersion,
  layoutAt,
  newClass,
  type RemovedField,
  readCatalog,
  readsAlike,
  sameVersions,
  versionIn,
} from "./catalog.js";
export { classProblem, isCatalog, layoutProblem } from "./catalog-shape.js";
export { layoutSpotter, layoutsIn, layoutsInUse } from "./census.js";
export type { DeclaredClass, DeclaredField } from "./declared-class.js";
export { labelOf, type Refusal } from "./evolution.js";
export { exactTypeOf } from "./exact-types.js";
export { NameTableBuilder } from "./name-builder.js";
export {
  branchOf,
  isTrieNode,
  MAX_DEPTH as MAX_TRIE_DEPTH,
  NameTable,
  type SystemRecords,
  type TrieNode,
} from "./name-table.js";
export { CLASSLESS_ENCODING, packObject } from "./pack.js";
export { attemptReconcile, reconcile } from "./reconcile.js";
export {
  comesBackAs,
  hasKeptSlot,
  isStillKept,
  KEPT_DAYS,
  type Kept,
  type KeptField,
  keepOnly,
  keepRemovedFields,
  keptUntil,
  type Start,
  setRemovedFields,
} from "./removed-fields.js";
export { returnedProperties } from "./returned-properties.js";
export { CLASSLESS, fieldValuesOf, StoredData, StoredInstance, type StoredObject } from "./stored-data.js";
export { classAccepts } from "./stored-types.js";
export { refuseReturns, storesAlike } from "./succession.js";
export {
  ACCOUNTS_ID,
  CATALOG_ID,
  NAMES_ID,
  SPARE_CATALOG_ID,
  SYSTEM_LAYOUT,
  systemRecord,
  systemValue,
} from "./system-records.js";
export { ValueDropper } from "./value-dropper.js";
