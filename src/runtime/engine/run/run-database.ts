import { OzoneError } from "../../../errors.js";
import { NameTable, type SystemRecords } from "../../catalog/index.js";
import { idOf, type Packed, PLAIN, unpack } from "../../codec/index.js";
import type { Hooks } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { cellOf } from "../objects/link.js";
import type { DatabaseClass, InnerDatabase, OzoneObject } from "../shells/ozone-object.js";
import { shellOf } from "../shells/shell.js";
import { copyOf, remove } from "./copy-and-delete.js";
import type { Workspace } from "./workspace.js";

/** What `database()` gives. A client's requests of the same names come here too. */
export class RunDatabase implements InnerDatabase {
  /** The system records that the run has changed, with `undefined` for a deleted one. */
  readonly systemWrites = new Map<number, unknown>();
  /** New objects that no constructor made. */
  readonly copies = new Set<Cell>();

  private readonly deleting = new Set<Cell>();
  private readonly names: NameTable;

  constructor(private readonly run: Workspace) {
    this.names = new NameTable(this.systemRecords());
  }

  objectForName<T extends OzoneObject>(name: string, type?: DatabaseClass<T>): T | undefined {
    const target = this.names.lookUp(requireName(name));
    return target && this.checked(this.run.objectAt(target.id, target.classId), type, JSON.stringify(name));
  }

  objectForIdentity<T extends OzoneObject>(identity: string, type?: DatabaseClass<T>): T | undefined {
    if (typeof identity !== "string") throw new OzoneError("OZONE_BAD_ARGUMENT", "An identity is a string.");
    const id = idOf(identity);
    const cell = id === undefined ? undefined : this.run.find(id);
    return cell && this.checked(shellOf(cell), type, identity);
  }

  nameObject(object: OzoneObject, name: string | null): void {
    const cell = this.cellOfArgument(object, "nameObject");
    this.run.requireWritable("a name");
    if (name === null) {
      this.names.removeNamesOf(cell.id);
      return;
    }
    const holder = this.names.lookUp(requireName(name));
    this.refuseKeptName(name, cell);
    const id = this.run.idOf(cell);
    if (holder === undefined) this.names.add(name, cell);
    else if (holder.id !== id) {
      const { label } = cellOf(this.run.objectAt(holder.id, holder.classId)) as Cell;
      throw new OzoneError(
        "OZONE_NAME_TAKEN",
        `The name ${JSON.stringify(name)} belongs to ${label}. Choose another, or free it with nameObject(object, null).`,
      );
    }
  }

  objectNames(): string[] {
    return this.names.entries().map(([name]) => name);
  }

  copyObject<T extends OzoneObject>(object: T): T {
    const copy = copyOf(this.run, this.cellOfArgument(object, "copyObject"));
    this.copies.add(cellOf(copy) as Cell);
    return copy as T;
  }

  deleteObject(object: OzoneObject): void {
    const cell = this.cellOfArgument(object, "deleteObject");
    this.run.requireWritable(cell.label);
    // Hooks that delete each other's objects come back here.
    if (this.deleting.has(cell)) return;
    this.deleting.add(cell);
    try {
      (shellOf(cell) as Hooks).onDelete?.();
    } finally {
      this.deleting.delete(cell);
    }
    if (cell.id !== 0 && cell.type.kind === "object") this.names.removeNamesOf(cell.id);
    remove(this.run, cell);
  }

  private refuseKeptName(name: string, { type }: Cell): void {
    for (const owner of this.run.space.schema.prefixOwners) {
      const prefix = owner.definition.namePrefix as string;
      if (!name.startsWith(prefix) || type.extends(owner.name)) continue;
      throw new OzoneError(
        "OZONE_BAD_ARGUMENT",
        `Names that start with "${prefix}" are kept for objects of class ${owner.name}. Give this ${type.name} another.`,
      );
    }
  }

  /** The current cell of a database object that was passed to the database. */
  private cellOfArgument(object: unknown, operation: string): Cell {
    const cell = typeof object === "object" && object !== null ? cellOf(object) : undefined;
    if (cell !== undefined) return this.run.touch(cell);
    throw new OzoneError("OZONE_BAD_ARGUMENT", `${operation} needs an object of this database. See createObject.`);
  }

  private checked<T extends OzoneObject>(object: object, type: DatabaseClass<T> | undefined, subject: string): T {
    if (type === undefined || Object.prototype.isPrototypeOf.call(type.prototype, object)) return object as T;
    const expected =
      this.run.space.schema.typeOf(Object.create(type.prototype))?.name ?? "the class that was asked for";
    throw new OzoneError("OZONE_BAD_ARGUMENT", `${subject} is of class ${cellOf(object)?.type.name}, not ${expected}.`);
  }

  private systemRecords(): SystemRecords {
    const { run, systemWrites } = this;
    return {
      read(id) {
        if (systemWrites.has(id)) return systemWrites.get(id);
        const state = run.stateOf(run.space.cache.cellFor(id, 0));
        return state ? unpack(state[0] as Packed, PLAIN) : undefined;
      },
      write: (id, value) => systemWrites.set(id, value),
      allocateId: () => run.source.allocateId(0),
    };
  }
}

function requireName(name: unknown): string {
  if (typeof name === "string" && name !== "") return name;
  throw new OzoneError("OZONE_BAD_ARGUMENT", "A name is a string that is not empty.");
}
