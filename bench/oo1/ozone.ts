import { openDatabase } from "ozone-db";
import { classes } from "../classes/ozone-generated/classes.js";
import { CatalogueProxy } from "../classes/ozone-generated/proxies.js";
import type { PartStore } from "./workload.js";

export async function open(folder: string): Promise<PartStore> {
  const db = await openDatabase(`ozonedb:local:${folder}`, { classes });
  const catalogue = await db.root("catalogue", CatalogueProxy);
  return {
    insert: (parts) => catalogue.insert(parts),
    lookUp: (ids) => catalogue.lookUp(ids),
    traverse: (id, hops) => catalogue.traverse(id, hops),
    traverseReadOnly: (id, hops) => catalogue.traverseReadOnly(id, hops),
    close: () => db.close(),
  };
}
