import { OzoneError } from "../../../errors.js";
import { defineOwn, type EncodeContext, type InstanceType, Reference } from "../../codec/index.js";
import { CLIENT_PROXY, fieldsOfError, isErrorClass } from "../../protocol/index.js";
import type { Keeping } from "../classes/keeping.js";
import type { ObjectType } from "../classes/object-type.js";
import { Cell } from "../objects/cell.js";
import { cellOf } from "../objects/link.js";
import { OzoneObject } from "../shells/ozone-object.js";
import { keepingInstanceType } from "./kept-values.js";
import type { RunCopier } from "./run-copier.js";
import type { Workspace } from "./workspace.js";

let encodingCount = 0;

/** Tells the encoder what a run's live values are, and notes the newborn objects that they refer to. */
export class RunEncoding implements EncodeContext {
  /** The newborn objects that have been met, in that order. It may grow while it is being iterated. */
  readonly reached: Cell[] = [];

  /** What it encodes now goes to the client. */
  forClient = false;

  withStacks = true;

  private readonly number = ++encodingCount;

  constructor(
    private readonly run: Workspace,
    private readonly copier?: RunCopier,
  ) {}

  isRegular(container: object): boolean {
    return this.copier?.isNextLoan(container) === true;
  }

  identify(value: object): Reference | InstanceType | string | undefined {
    const cell = value instanceof Cell ? value : cellOf(value);
    if (cell !== undefined) {
      const reference = this.referenceTo(cell);
      if (this.forClient && reference === cell) this.run.held?.add(cell.id);
      return reference;
    }
    if (value instanceof Reference) return value;
    const type = this.run.space.schema.typeOf(value);
    if (type?.kind === "value") {
      const kept = type.keeping && !this.forClient ? this.run.keptValues?.get(value) : undefined;
      const plain = instanceType(this.run, type, this.withStacks);
      return kept?.size ? keepingInstanceType(this.run, type.keeping as Keeping, kept, plain) : plain;
    }
    if (value instanceof OzoneObject) {
      return (
        "was made with `new` outside the database, or without its constructor, as by Object.create. " +
        "Make it with `new` in a method or with db.createObject, or copy one with this.database().copyObject."
      );
    }
    if (CLIENT_PROXY in value)
      return "is a client's proxy. Pass it to the method as an argument, from createObject or root on this database.";
    return this.run.space.schema.codecs.of(value);
  }

  private referenceTo(cell: Cell): Reference | string {
    if (!this.run.owns(cell)) {
      return "belongs to another database, or to a call that is over. Make it in this call, or with db.createObject.";
    }
    if (!cell.newborn) return cell;
    if (cell.classId === 0) {
      return `is an instance of ${cell.type.name}, which the generated classes lack. Export it, and run \`ozone opp\` again.`;
    }
    this.run.idOf(cell);
    if (cell.reachedBy !== this.number) this.reached.push(cell);
    cell.reachedBy = this.number;
    return cell;
  }
}

/** A value's fields are its own properties. One that its class does not declare could not survive an upgrade. */
export function instanceType(run: Workspace, type: ObjectType, withStacks = true): InstanceType {
  return {
    layout: type.layout,
    fieldsOf(value) {
      const instance = isErrorClass(type)
        ? fieldsOfError(value, (inner) => run.space.schema.typeOf(inner) !== undefined, withStacks)
        : value;
      const keys = Object.keys(instance);
      const undeclared = keys.find((key) => !type.fieldNames.has(key));
      if (undeclared !== undefined) throw undeclaredField(type, undeclared);
      if (type.transients.length === 0) return instance;
      const stored = {};
      for (const key of keys) {
        if (!type.transients.some(({ name }) => name === key)) defineOwn(stored, key, Reflect.get(instance, key));
      }
      return stored;
    },
  };
}

export function undeclaredField(type: ObjectType, key: string | symbol): OzoneError {
  return new OzoneError(
    "OZONE_UNSTORABLE",
    `${type.name}.${String(key)} is not a declared field. Declare it in the class, and run \`ozone opp\` again.`,
  );
}
