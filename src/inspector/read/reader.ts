import { catalogNaming, type Naming } from "../../dump/values/index.js";
import { hasCode } from "../../errors.js";
import { Slices } from "../../progress.js";
import {
  CLASSLESS,
  classAt,
  type Layout,
  layoutAt,
  StoredData,
  StoredInstance,
  SYSTEM_LAYOUT,
} from "../../runtime/catalog/index.js";
import { decodeSlots, identityOf, idOf, Packed, Reference, unpack } from "../../runtime/codec/index.js";
import type { Snapshot, StoredRecord } from "../../runtime/store/index.js";
import { clipped } from "../display/text.js";
import type { Link } from "../views.js";

const TITLE_LENGTH = 60;
const SMALL_VALUE_BYTES = 1024;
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
  private readonly slices = new Slices();

  constructor(snapshot: Snapshot) {
    this.data = new StoredData(snapshot);
    this.naming = catalogNaming(this.data.catalog);
  }

  /** For between records, any of which may be large. */
  giveWay(): Promise<void> {
    return this.slices.giveWay();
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
        link.damaged = true;
      }
    }
  }
}

/** The string in a field called `name`, `title` or `label`, in the first public one, or in a small value's `name`. */
export function titleOf({ record, layout }: Found): string | undefined {
  const slots = decodeSlots(record.state);
  const isText = (value: unknown): value is string => typeof value === "string" && value !== "";
  const nameIn = (slot: unknown): unknown => {
    if (!(slot instanceof Packed) || slot.data.length > SMALL_VALUE_BYTES) return undefined;
    const value = unpack(slot, CLASSLESS) as Record<string, unknown> | null;
    return (value instanceof StoredInstance ? value.fields : value)?.name;
  };
  const title =
    slots.filter((_, slot) => TITLE_FIELD.test(layout.fields[slot]?.name ?? "")).find(isText) ??
    slots.filter((_, slot) => layout.fields[slot]?.scope === "public").find(isText) ??
    slots.map(nameIn).find(isText);
  return title && clipped(title, TITLE_LENGTH);
}
