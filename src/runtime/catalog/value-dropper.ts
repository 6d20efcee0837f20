import type { DecodeContext } from "../codec/index.js";
import type { StoredRecord } from "../store/index.js";
import { type Catalog, classAt, KEPT, lastOfSameVersion, layoutAt } from "./catalog.js";
import { packObject } from "./pack.js";
import { isStillKept, type Kept, keepOnly } from "./removed-fields.js";
import { CLASSLESS, fieldValuesOf, type StoredInstance } from "./stored-data.js";

/** Takes the values of removed fields that are no longer kept out of records. It needs no classes. */
export class ValueDropper {
  private readonly keptIds: ReadonlySet<number>;
  private readonly unwantedByLayout = new Map<number, ReadonlySet<string>>();
  private hasDropped = false;

  private readonly context: DecodeContext = {
    ...CLASSLESS,
    fillInstance: (instance, layout, keys, values) => {
      CLASSLESS.fillInstance(instance, layout, keys, values);
      const { fields } = instance as StoredInstance;
      for (const key of keys) if (this.drops(layout, key, fields[key])) delete fields[key];
    },
  };

  constructor(private readonly catalog: Catalog) {
    const removed = catalog.classes.flatMap(({ removedFields = [] }) => removedFields);
    this.keptIds = new Set(removed.filter(isStillKept).map(({ id }) => id));
  }

  /** Gives `undefined` if the record has nothing to drop. */
  rewrite(record: StoredRecord): StoredRecord | undefined {
    this.hasDropped = false;
    const layout = layoutAt(this.catalog, record.layout);
    const values = fieldValuesOf(record, layout, this.context);
    for (const [slot, { name }] of layout.fields.entries()) {
      if (values[slot] !== undefined && this.drops(record.layout, name, values[slot])) values[slot] = undefined;
    }
    if (!this.hasDropped) return undefined;
    return { layout: record.layout, state: packObject(values, layout, classAt(this.catalog, layout.classId).name) };
  }

  /** Whether all of a field's value goes. Of kept values, it takes out those that do. */
  private drops(layout: number, name: string, value: unknown): boolean {
    let goes = this.unwantedIn(layout).has(name);
    if (name === KEPT) {
      const { size } = value as Kept;
      goes = keepOnly(value as Kept, (id) => this.keptIds.has(id)) === undefined;
      this.hasDropped ||= (value as Kept).size < size;
    }
    this.hasDropped ||= goes;
    return goes;
  }

  /** A field that went with a new `schemaVersion` is still wanted: `onUpgrade` has yet to see it. */
  private unwantedIn(id: number): ReadonlySet<string> {
    let names = this.unwantedByLayout.get(id);
    if (names === undefined) {
      const { catalog } = this;
      const { classId, fields } = layoutAt(catalog, id);
      const readers = [lastOfSameVersion(catalog, id), layoutAt(catalog, classAt(catalog, classId).layout)];
      const wanted = new Set([...this.keptIds, ...readers.flatMap((reader) => reader.fields.map((each) => each.id))]);
      names = new Set(
        fields.filter((each) => !wanted.has(each.id) && !each.name.startsWith("$")).map(({ name }) => name),
      );
      this.unwantedByLayout.set(id, names);
    }
    return names;
  }
}
