/** Objects, their cache, and the calls that run on them. */

export { IdSet } from "../store/index.js";
export { BUILT_IN_VALUES, definitionOfCodec } from "./classes/codec-definitions.js";
export type {
  ClassDefinition,
  Classes,
  ClassValue,
  FieldDefinition,
  MethodDefinition,
  ValueDefinition,
} from "./classes/definitions.js";
export { guardMethods } from "./classes/method-guards.js";
export { badClasses } from "./classes/object-type.js";
export { Engine, type EngineFigures } from "./engine.js";
export type { EngineOptions } from "./engine-options.js";
export { countGarbage, type GarbageReport } from "./garbage/marking.js";
export { defer, doDeferred } from "./objects/construction.js";
export { type Contents, displayOf, INSPECT } from "./objects/display.js";
export { Entries } from "./objects/entries.js";
export { type InnerDatabase, numberOf, OzoneObject } from "./objects/ozone-object.js";
export { weightOf } from "./objects/weight.js";
export type { Passes } from "./passes/passes.js";
export type { RevivalCounts } from "./removed/revival.js";
export { doomCall } from "./run/active-run.js";
export {
  beforeCommit,
  bypassCache,
  callNumber,
  chargeCall,
  codecOf,
  duringCall,
  isDeleted,
  isStorable,
  keepInCall,
  requireChangeable,
} from "./run/call-services.js";
export { deletePart } from "./run/copy-and-delete.js";
export { sameSlot } from "./run/state-capture.js";
export { Session } from "./session.js";
