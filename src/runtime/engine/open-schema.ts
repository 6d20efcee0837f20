import { catalogChanges, readCatalog, refuseReturns } from "../catalog/index.js";
import type { Store } from "../store/index.js";
import type { Classes } from "./classes/definitions.js";
import { Schema } from "./classes/schema.js";
import { OzoneObject } from "./shells/ozone-object.js";

export async function openSchema(store: Store, classes: Classes, partial: boolean): Promise<Schema> {
  const { sharing } = store;
  // No other engine may store anything between the census and the new catalog.
  await sharing?.catchUp(true);
  return Schema.open(store, classes, {
    partial,
    base: OzoneObject,
    async record(changed) {
      if (changed && sharing) refuseReturns(readCatalog(store), changed);
      // With nothing to write, a commit still ends the turn.
      if (changed || sharing) await store.commit(changed ? catalogChanges(changed) : []);
    },
  });
}
