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
export { badClasses } from "./classes/object-type.js";
export { Engine, type EngineFigures } from "./engine.js";
export type { EngineOptions } from "./engine-options.js";
export { countGarbage, type GarbageReport } from "./garbage/marking.js";
export type { Passes } from "./passes/passes.js";
export type { RevivalCounts } from "./passes/revival.js";
export { sameSlot } from "./run/state-capture.js";
export { Session } from "./session.js";
export { doomCall } from "./shells/active-run.js";
export {
  beforeCommit,
  bypassCache,
  callNumber,
  chargeCall,
  codecOf,
  deletePart,
  duringCall,
  isDeleted,
  isStorable,
  keepInCall,
  requireChangeable,
} from "./shells/call-services.js";
export { defer, doDeferred } from "./shells/construction.js";
export { type Contents, displayOf, INSPECT } from "./shells/display.js";
export { Entries } from "./shells/entries.js";
export { guardMethods } from "./shells/method-guards.js";
export { type InnerDatabase, numberOf, OzoneObject } from "./shells/ozone-object.js";
export { weightOf } from "./shells/weight.js";
