import { CODEC_DATA } from "../../../descriptor/codecs.js";
import {
  CATALOG_FORMAT_OF_CODECS,
  CATALOG_ID,
  type Catalog,
  catalogChanges,
  layoutsIn,
  readCatalog,
} from "../../catalog/index.js";
import type { Change, Store } from "../../store/index.js";
import type { Schema } from "../classes/schema.js";
import type { Reads } from "./observers.js";

/** Raises the catalog's format in the commit that first stores a codec's value, and no sooner. */
export class FormatRaiser {
  /** The latest that is known to be stored, since a commit must not wait for a load. Passes and other servers edit it. */
  private durable: Catalog;
  private pending: Catalog | undefined = undefined;

  constructor(
    private readonly store: Store,
    private readonly schema: Schema,
    private readonly reads: Reads | undefined,
  ) {
    this.durable = schema.catalog;
  }

  /** For when another server has changed it. */
  noteStored(catalog: Catalog): void {
    this.durable = catalog;
  }

  commit(changes: readonly Change[]): Promise<void> {
    const catalog = this.pending ?? this.durable;
    if (catalog.format >= CATALOG_FORMAT_OF_CODECS) return this.store.commit(changes);
    const isDue = this.schema.codecs.wasUsed && changes.some((each) => this.holdsCodecValue(each));
    const all = isDue ? [...changes, ...catalogChanges(this.raised(catalog))] : changes;
    if (isDue) this.reads?.noteRead(CATALOG_ID);
    const commit = this.store.commit(all);
    const written = all.find(({ id }) => id === CATALOG_ID);
    if (written) this.follow(readCatalog({ load: () => written.record }), commit);
    return commit;
  }

  /** With the built-in codec, which only the schema's own catalog has had, after all else. */
  private raised({ classes, layouts, ...rest }: Catalog): Catalog {
    const own = this.schema.catalog;
    return {
      ...rest,
      format: CATALOG_FORMAT_OF_CODECS,
      classes: [...classes, ...own.classes.slice(classes.length)],
      layouts: [...layouts, ...own.layouts.slice(layouts.length)],
      nextFieldId: Math.max(rest.nextFieldId, own.nextFieldId),
    };
  }

  /** The commits that come while this one is pending fail if it does. */
  private follow(catalog: Catalog, commit: Promise<void>): void {
    this.pending = catalog;
    const settle = (stored: Catalog): void => {
      this.durable = stored;
      if (this.pending === catalog) this.pending = undefined;
    };
    commit.then(
      () => settle(catalog),
      () => settle(this.durable),
    );
  }

  private holdsCodecValue({ record }: Change): boolean {
    // Searching for the key rules most records out without decoding them.
    if (!record?.state.includes(CODEC_DATA)) return false;

    return layoutsIn(record.state).some((layout) => this.schema.codecs.at(layout));
  }
}
