import type { Slots } from "../../codec/index.js";
import type { Cell } from "../objects/cell.js";
import type { ObjectSpace } from "../objects/object-space.js";
import type { Reads } from "../objects/observers.js";
import type { ReadAhead } from "../objects/read-ahead.js";

/** The objects that a run starts from: the committed ones, or a private view of them. */
export interface Source {
  readonly space: ObjectSpace;
  readonly reads: Reads | undefined;
  /** `null` if the object is gone. */
  stateOf(cell: Cell, readAhead?: ReadAhead): Slots | null;
  /** The cell for an id whose class is not known. There may be one for an object that is gone. */
  locate(id: number): Cell | undefined;
  allocateId(classId: number): number;
}
