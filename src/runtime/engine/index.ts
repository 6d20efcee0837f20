/** Objects, their cache, and the calls that run on them. */

export { doomCall } from "./active-run.js";
export {
  beforeCommit,
  bypassCache,
  chargeCall,
  duringCall,
  isDeleted,
  isStorable,
  keepInCall,
  requireChangeable,
} from "./call-services.js";
export { defer, doDeferred } from "./construction.js";
export { deletePart } from "./copy-and-delete.js";
export type {
  ClassDefinition,
  Classes,
  ClassValue,
  FieldDefinition,
  MethodDefinition,
  ValueDefinition,
} from "./definitions.js";
export { Engine, type EngineFigures } from "./engine.js";
export type { EngineOptions } from "./engine-options.js";
export { Entries } from "./entries.js";
export { countGarbage, type GarbageReport } from "./garbage/marking.js";
export { IdSet } from "./id-set.js";
export { guardMethods } from "./method-guards.js";
export { badClasses } from "./object-type.js";
export { type InnerDatabase, numberOf, OzoneObject } from "./ozone-object.js";
export { Session } from "./session.js";
export { sameSlot } from "./state-capture.js";
export { weightOf } from "./weight.js";
