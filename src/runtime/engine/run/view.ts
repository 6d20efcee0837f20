import type { Slots } from "../../codec/index.js";
import type { ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";

/** The objects as an explicit transaction sees them. `undefined` means that the committed version is the one. */
export interface View {
  typeAt(id: number): ObjectType | undefined;
  stateOf(cell: Cell): Slots | null | undefined;
  allocateId(classId: number): number;
}
