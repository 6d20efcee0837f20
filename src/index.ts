/// <reference types="node" preserve="true" />
export {
  type IterationOptions,
  OzoneBlob,
  OzoneBlobProxy,
  OzoneList,
  type OzoneListIterator,
  type OzoneListIteratorProxy,
  OzoneListProxy,
  type OzoneListView,
  type OzoneListViewProxy,
  type OzoneMapView,
  type OzoneMapViewProxy,
  type OzoneSetView,
  type OzoneSetViewProxy,
  OzoneTreeMap,
  OzoneTreeMapProxy,
  OzoneTreeSet,
  OzoneTreeSetProxy,
} from "./collections/index.js";
export { OzoneError, type OzoneErrorCode } from "./errors.js";
export {
  type Database,
  type DatabaseOptions,
  OzoneProxy,
  openDatabase,
  type TransactionOptions,
} from "./runtime/client/index.js";
export { type Codec, defineCodec } from "./runtime/codec/index.js";
export { type Classes, type InnerDatabase, OzoneObject } from "./runtime/engine/index.js";
