import type { InspectOptionsStylized } from "node:util";
import { identityOf } from "../../codec/index.js";
import { cellOf } from "../objects/link.js";
import { active, currentRun } from "./active-run.js";
import { afterConstruction } from "./construction.js";
import { displayOf, INSPECT } from "./display.js";

/** A database class, abstract or not. */
export interface DatabaseClass<T extends OzoneObject = OzoneObject> {
  readonly prototype: T;
}

/** The database as methods see it: synchronous, and part of the call under way. */
export interface InnerDatabase {
  /** The object of that name, or `undefined`. With a class, an object of another class is `OZONE_BAD_ARGUMENT`. */
  objectForName<T extends OzoneObject = OzoneObject>(name: string, type?: DatabaseClass<T>): T | undefined;
  /** The object with that identity, or `undefined`. A class is checked as by `objectForName`. */
  objectForIdentity<T extends OzoneObject = OzoneObject>(identity: string, type?: DatabaseClass<T>): T | undefined;
  /** Gives the object one more name, or with `null` takes all its names away. */
  nameObject(object: OzoneObject, name: string | null): void;
  /** Every name, sorted. */
  objectNames(): string[];
  /** A new object with copies of the original's values. It refers to the same objects as the original. */
  copyObject<T extends OzoneObject>(object: T): T;
  /** Deletes the object and its names, but not the objects that it refers to. */
  deleteObject(object: OzoneObject): void;
}

const numbersOutside = new WeakMap<object, number>();
let countOutside = 0;

/**
 * The base of every database class. Methods are synchronous and run inside the database, and every change that they
 * make is saved. Outside a database an instance is an ordinary object, for unit tests.
 */
export abstract class OzoneObject {
  constructor() {
    const self: this = this.onActivate ? afterConstruction(this, new.target, () => activate(self)) : this;
    active.run?.adopt(self).reserveKeys(this);
    // biome-ignore lint/correctness/noConstructorReturn: subclasses must get the wrapper as their `this`
    return self;
  }

  /** A string that names this object for life, and never names another. */
  identity(): string {
    const cell = cellOf(this);
    return cell ? identityOf(cell.id || numberOf(this)) : `unstored-${numberOf(this)}`;
  }

  /** Names, lookups, copying and deleting. */
  database(): InnerDatabase {
    return currentRun("database()").database as InnerDatabase;
  }

  /** @internal */
  [INSPECT](depth: number | null, options: InspectOptionsStylized): string {
    return displayOf(this, depth, options);
  }

  /** Runs once, after construction and before the object is first stored. */
  protected onCreate?(): void;
  /** Runs before the object is deleted, while it can still be used. */
  protected onDelete?(): void;
  /** Runs when an object that was stored under a lower `static schemaVersion` of this class is loaded. */
  protected onUpgrade?(stored: Record<string, unknown>, fromVersion: number): void;
  /** Runs after construction and after each load, to build `@transient` fields. It cannot change stored state. */
  protected onActivate?(): void;
  /** Runs when the object leaves the cache, which may never happen. It cannot change stored state. */
  protected onPassivate?(): void;
}

/** The number in an object's identity, which orders objects that are used as keys. */
export function numberOf(object: OzoneObject): number {
  const cell = cellOf(object);
  if (cell !== undefined) {
    // In another database the same number stands for another object, so the run refuses it.
    const isForeign = active.run !== null && cell.type.schema !== active.run.space.schema;
    return cell.id === 0 || isForeign ? currentRun(cell.label).idOf(cell) : cell.id;
  }
  if (!numbersOutside.has(object)) numbersOutside.set(object, ++countOutside);
  return numbersOutside.get(object) as number;
}

function activate(object: OzoneObject): void {
  const cell = cellOf(object);
  if (cell?.run === active.run) active.run.activateNewborn(cell);
  else (object as unknown as { onActivate(): void }).onActivate();
}
