import type { OnProgress } from "../../progress.js";
import { catalogChanges, NameTableBuilder } from "../../runtime/catalog/index.js";
import { identityOf, Reference } from "../../runtime/codec/index.js";
import { BulkLoad, type Rebuild, type Remains } from "../../runtime/store/index.js";
import { isNode } from "../../stored/nodes.js";
import { type FindClasses, rescueCatalog } from "./catalog.js";
import { CollectionRescue } from "./collections.js";
import { Draft } from "./draft.js";
import { NameRescue } from "./names.js";
import { ObjectRescue } from "./objects.js";
import type { SalvageReport } from "./report.js";

export interface PlanOptions {
  /** Asked only if the catalog is lost. */
  readonly findClasses?: FindClasses;
  readonly onProgress?: OnProgress;
}

const CATALOG_DOUBTS: Record<SalvageReport["catalog"], string | undefined> = {
  intact: undefined,
  older:
    "The last changes to the catalog of classes are lost. No object needs them, and the next open makes them again.",
  classes:
    "The catalog of classes was lost, and has been made again from the program's classes. Every record fits them, " +
    'but they are right only if no class or field has been moved since. Look at some objects with "ozone dump".',
  placeholders:
    "The catalog of classes was lost, and no classes that fit the records were at hand. Classes and fields have made-up " +
    'names such as Lost6 and field1, so "ozone dump" shows the data but your classes cannot open it. If you have the ' +
    "classes that created the database, copy the damaged files elsewhere and salvage the copy with --classes.",
};

/** Works out the new database and the report. It writes nothing until `fill` is called. */
export async function planSalvage(
  remains: Remains,
  start: Pick<SalvageReport, "keptIn" | "damage">,
  { findClasses, onProgress }: PlanOptions,
): Promise<Rebuild<SalvageReport>> {
  const { catalog, origin } = await rescueCatalog(remains, findClasses);
  const report: SalvageReport = {
    ...start,
    objects: 0,
    catalog: origin,
    lost: [],
    reverted: [],
    collections: [],
    lostNames: [],
    doubtfulNames: [],
    lostAndFound: [],
    unreferenced: [],
    unknown: [],
  };
  const draft = new Draft(remains, catalog, onProgress);
  const names = new NameRescue(remains, onProgress);
  const objects = new ObjectRescue(draft);
  objects.run(names.nodeIds);
  for (const { id, target, isDoubtful } of names.names()) {
    objects.referenced.add(id);
    if (!isDoubtful) objects.follow(id, target?.classId ?? 0);
  }
  const collections = new CollectionRescue(draft, objects, report);
  collections.run();
  objects.list(report, names.isDamaged);

  const found = new Map(collections.found);
  for (const { name, id, isDoubtful } of names.names()) {
    const isAlive = objects.classIds.get(id) !== 0;
    if (isAlive && isDoubtful) report.doubtfulNames.push(name);
    if (!isAlive && !remains.wasDeleted(id)) report.lostNames.push(name);
    const rival = found.get(name);
    if (rival && found.delete(name)) found.set(`${name}-${identityOf(rival.id)}`, rival);
  }
  report.lostAndFound.push(...found.keys());
  for (const [id, record] of draft.objects("Counting")) {
    report.objects++;
    if (!names.isDamaged || objects.referenced.has(id) || id >= remains.nextId || isNode(catalog, record)) continue;
    report.unreferenced.push({ identity: identityOf(id), class: draft.classNameOf(record) });
  }
  report.unknown.push(...doubtsOf(remains, names, origin));

  return {
    report,
    async fill(store, scratch) {
      const load = new BulkLoad(store);
      for (const { id, record } of catalogChanges(catalog)) await load.put(id, record);
      for (const [id, record] of draft.objects("Writing objects")) await load.put(id, record);
      const table = new NameTableBuilder(scratch);
      for (const { name, id } of names.names()) {
        const classId = objects.classIds.get(id);
        if (classId !== 0) await table.add(name, new Reference(id, classId));
      }
      for (const [name, target] of found) await table.add(name, target);
      await table.build({ allocateId: () => draft.nextId++, put: (id, record) => load.put(id, record) });
      await load.finish(draft.nextId);
    },
  };
}

function doubtsOf({ blindSpots }: Remains, names: NameRescue, catalog: SalvageReport["catalog"]): string[] {
  return [
    blindSpots.length > 0 &&
      `Nothing says what was in ${blindSpots.join(", ")}. Objects that were made there are lost, and are listed only ` +
        "if something refers to them. Objects and names that were changed or deleted there are back as they were " +
        "before, and are listed only if a leak log shows it.",
    names.isDamaged &&
      "A part of the name table cannot be read, so names may be missing that cannot be listed. Name the unreferenced " +
        'objects that you need before your program makes new roots, and before you run "ozone gc".',
    CATALOG_DOUBTS[catalog],
  ].filter((doubt) => typeof doubt === "string");
}
