import { IdTable } from "../../dump/id-table.js";
import { hasCode } from "../../errors.js";
import {
  CATALOG_ID,
  type Catalog,
  catalogChanges,
  emptyCatalog,
  layoutAt,
  readCatalog,
  SPARE_CATALOG_ID,
  SYSTEM_LAYOUT,
} from "../../runtime/catalog/index.js";
import { decodeSlots } from "../../runtime/codec/index.js";
import { type Classes, Engine } from "../../runtime/engine/index.js";
import { MemoryStore, type Remains, type StoredRecord } from "../../runtime/store/index.js";
import { recordProblem } from "../check/records.js";
import { catalogIn } from "../check/system.js";
import { ownClasses } from "../classless.js";
import { Placeholders } from "./placeholders.js";
import type { SalvageReport } from "./report.js";

export type FindClasses = () => Promise<Classes | undefined>;

/**
 * The best catalog to be had: either stored copy; else an older version, or none, brought up to date by the program's
 * classes if every record fits them; else that with made-up classes for the rest.
 */
export async function rescueCatalog(
  remains: Remains,
  findClasses: FindClasses | undefined,
): Promise<{ catalog: Catalog; origin: SalvageReport["catalog"] }> {
  const [best] = [CATALOG_ID, SPARE_CATALOG_ID]
    .flatMap((id) => {
      const catalog = catalogIn(remains.load(id));
      return catalog ? [{ catalog, isStale: remains.setbacks.has(id) }] : [];
    })
    .sort((a, b) => b.catalog.layouts.length - a.catalog.layouts.length || Number(a.isStale) - Number(b.isStale));
  if (best && !best.isStale && remains.blindSpots.length === 0) return { catalog: best.catalog, origin: "intact" };

  const base = best?.catalog ?? ((await extended(emptyCatalog(), ownClasses())) as Catalog);
  const placeholders = new Placeholders(base);
  for (const [id, record] of objectsIn(remains)) placeholders.observe(id, record);
  if (!placeholders.areNeeded) return { catalog: base, origin: best && !best.isStale ? "intact" : "older" };

  const classes = await findClasses?.();
  const guess = classes && (await extended(base, classes));
  if (guess && fits(guess, remains)) return { catalog: guess, origin: "classes" };
  return { catalog: placeholders.complete(), origin: "placeholders" };
}

/** What opening a database with these classes makes of its catalog. Classes are numbered the same way every time. */
async function extended(catalog: Catalog, classes: Classes): Promise<Catalog | undefined> {
  const store = new MemoryStore();
  await store.commit(catalogChanges(catalog));
  try {
    const engine = await Engine.open(store, classes);
    const result = readCatalog(store);
    await engine.close();
    return result;
  } catch (error) {
    if (hasCode(error, "OZONE_SCHEMA")) return undefined;
    throw error;
  }
}

function fits(catalog: Catalog, remains: Remains): boolean {
  const classIds = new IdTable();
  for (const [id, { layout }] of objectsIn(remains)) classIds.set(id, catalog.layouts[layout - 1]?.classId ?? 0);
  let agrees = true;
  const visit = (id: number, classId: number): void => {
    agrees &&= (classIds.get(id) || classId) === classId;
  };
  for (const [, record] of objectsIn(remains)) {
    if (recordProblem(catalog, record, visit) !== undefined || !agrees) return false;
    const slots = decodeSlots(record.state);
    const isOfType = ({ type }: { type?: unknown }, slot: unknown): boolean =>
      !["string", "number", "boolean"].includes(type as string) || slot === undefined || typeof slot === type;
    if (!layoutAt(catalog, record.layout).fields.every(({ schema }, slot) => isOfType(schema, slots[slot])))
      return false;
  }
  return true;
}

function* objectsIn(remains: Remains): Generator<[id: number, record: StoredRecord]> {
  for (const id of remains.ids()) {
    const record = remains.load(id) as StoredRecord;
    if (record.layout !== SYSTEM_LAYOUT) yield [id, record];
  }
}
