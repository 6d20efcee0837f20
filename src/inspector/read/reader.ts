import { setImmediate } from "node:timers/promises";
import { catalogNaming, type Naming } from "../../dump/values/index.js";
import { hasCode } from "../../errors.js";
import { classAt, type Layout, layoutAt, StoredData, SYSTEM_LAYOUT } from "../../runtime/catalog/index.js";
import { decodeSlots, identityOf, idOf, Reference } from "../../runtime/codec/index.js";
import type { Snapshot, StoredRecord } from "../../runtime/store/index.js";
import { clipped } from "../display/text.js";
import type { Link } from "../views.js";

const SLICE_MS = 4;
const TITLE_LENGTH = 60;
const TITLE_FIELD = /^(name|title|label)$/i;

export interface Found {
  readonly id: number;
  readonly record: StoredRecord;
  readonly layout: Layout;
}

/** What answering one question takes: the stored data, links to its objects, and turns for a server's calls. */
export class Reader {
  readonly data: StoredData;
  readonly naming: Naming;
  private readonly links = new Map<number, Link>();
  private sliceEnd = performance.now() + SLICE_MS;

  constructor(snapshot: Snapshot) {
    this.data = new StoredData(snapshot);
    this.naming = catalogNaming(this.data.catalog);
  }

  /** For between records, any of which may be large. */
  async giveWay(): Promise<void> {
    if (performance.now() < this.sliceEnd) return;
    await setImmediate();
    this.sliceEnd = performance.now() + SLICE_MS;
  }

  /** An object or a collection's node. Never a system record, one of which holds the users' keys. */
  load(id: number): Found | undefined {
    const record = this.data.snapshot.load(id);
    if (record === undefined || record.layout === SYSTEM_LAYOUT) return undefined;
    return { id, record, layout: layoutAt(this.data.catalog, record.layout) };
  }

  withIdentity(text: string): Found | undefined {
    const id = idOf(text);
    const found = id === undefined ? undefined : this.load(id);
    return found && classAt(this.data.catalog, found.layout.classId).kind === "object" ? found : undefined;
  }

  withName(name: string): Found | undefined {
    const reference = this.data.names.lookUp(name);
    return reference && this.load(reference.id);
  }

  /** It gets its title from `completeLinks`. */
  link({ id, classId }: Pick<Reference, "id" | "classId">): Link {
    const link = this.links.get(id) ?? { $ref: identityOf(id), class: classAt(this.data.catalog, classId).name };
    this.links.set(id, link);
    return link;
  }

  linkTo({ id, layout }: Found): Link {
    return this.link(new Reference(id, layout.classId));
  }

  async completeLinks(): Promise<void> {
    for (const [id, link] of this.links) {
      await this.giveWay();
      try {
        const found = this.load(id);
        const title = found && titleOf(found);
        if (found === undefined) link.deleted = true;
        if (title !== undefined) link.title = title;
      } catch (error) {
        // A damaged object says so on its own page, and does not take its neighbours' with it.
        if (!hasCode(error, "OZONE_CORRUPT")) throw error;
      }
    }
  }
}

/** The field called `name`, `title` or `label`, or else the first public one, if it holds a string. */
export function titleOf({ record, layout }: Found): string | undefined {
  const slots = decodeSlots(record.state);
  const texts = layout.fields.flatMap(({ name, scope }, slot) => {
    const text = slots[slot];
    return typeof text === "string" && text !== "" ? [{ name, scope, text }] : [];
  });
  const best = texts.find(({ name }) => TITLE_FIELD.test(name)) ?? texts.find(({ scope }) => scope === "public");
  return best && clipped(best.text, TITLE_LENGTH);
}
