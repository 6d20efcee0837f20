/** Collections of any size, as database classes, and their proxies. */

import { teachDisplay } from "./display.js";

export { OzoneBlob } from "./blob.js";
export * from "./client/index.js";
export { COLLECTION_CLASSES } from "./definitions.js";
export type { IterationOptions } from "./key-range.js";
export { OzoneList } from "./list.js";
export type { OzoneListIterator } from "./list-iterator.js";
export type { OzoneListView } from "./list-view.js";
export type { OzoneMapView } from "./map-view.js";
export type { OzoneSetView } from "./set-view.js";
export { OzoneTreeMap } from "./tree-map.js";
export { OzoneTreeSet } from "./tree-set.js";

teachDisplay();
