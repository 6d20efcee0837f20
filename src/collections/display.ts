/** How collections and their views show themselves to `console.log` and `JSON.stringify`. */
import type { InspectOptionsStylized } from "node:util";
import { type Contents, displayOf, INSPECT } from "../runtime/engine/index.js";
import { OzoneBlob } from "./blob.js";
import { OzoneList } from "./list.js";
import { OzoneListView } from "./list-view.js";
import { OzoneMapView } from "./map-view.js";
import { OzoneSetView } from "./set-view.js";
import { OzoneTreeMap } from "./tree-map.js";
import { OzoneTreeSet } from "./tree-set.js";

function teach<T extends object>(types: { prototype: T }[], contentsOf: (collection: T) => Contents): void {
  function toJSON(this: T): unknown {
    // Test runners call it on whatever they print, prototypes too.
    if (Object.hasOwn(this, "constructor")) return {};
    const all = contentsOf(this).first(Number.POSITIVE_INFINITY);
    return Buffer.isBuffer(all) ? all.toJSON() : [...(all as Iterable<unknown>)];
  }
  function display(this: T, depth: number | null, options: InspectOptionsStylized): string {
    return displayOf(this, depth, options, () => contentsOf(this));
  }
  const method = { writable: true, configurable: true };
  for (const { prototype } of types) {
    Object.defineProperties(prototype, {
      toJSON: { ...method, value: toJSON },
      [INSPECT]: { ...method, value: display },
    });
  }
}

function take<T>(values: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const value of count > 0 ? values : []) if (taken.push(value) >= count) break;
  return taken;
}

export function teachDisplay(): void {
  teach<Iterable<unknown> & { length: number }>([OzoneList, OzoneListView], (list) => ({
    size: list.length,
    first: (count) => take(list, count),
  }));
  teach<Iterable<[unknown, unknown]> & { size: number }>([OzoneTreeMap, OzoneMapView], (map) => ({
    size: map.size,
    first: (count) => new Map(take(map, count)),
  }));
  teach<Iterable<unknown> & { size: number }>([OzoneTreeSet, OzoneSetView], (set) => ({
    size: set.size,
    first: (count) => new Set(take(set, count)),
  }));
  teach([OzoneBlob], (blob) => ({ size: blob.size, first: (count) => blob.read(0, Math.min(count, blob.size)) }));
}
