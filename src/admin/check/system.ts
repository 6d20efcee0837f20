/** Reading the database's own records when they may hold anything. */
import { hasCode } from "../../errors.js";
import {
  CATALOG_FORMAT,
  type Catalog,
  isCatalog,
  isTrieNode,
  readCatalog,
  SYSTEM_LAYOUT,
  systemValue,
  type TrieNode,
} from "../../runtime/catalog/index.js";
import type { StoredRecord } from "../../runtime/store/index.js";

/** Refuses a catalog from a newer release, which is not damage. */
export function catalogIn(record: StoredRecord | undefined): Catalog | undefined {
  const value = valueIn(record);
  if (((value as Catalog | undefined)?.format ?? 0) > CATALOG_FORMAT) readCatalog({ load: () => record });
  return isCatalog(value) ? value : undefined;
}

export function trieNodeIn(record: StoredRecord | undefined): TrieNode | undefined {
  const value = valueIn(record);
  return isTrieNode(value) ? value : undefined;
}

function valueIn(record: StoredRecord | undefined): unknown {
  try {
    return record?.layout === SYSTEM_LAYOUT ? systemValue(record) : undefined;
  } catch (error) {
    if (hasCode(error, "OZONE_CORRUPT") || error instanceof TypeError) return undefined;
    throw error;
  }
}
