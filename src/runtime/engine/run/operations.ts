import { types } from "node:util";
import { hasCode, messageOf, OzoneError } from "../../../errors.js";
import { decode, defineOwn, identityOf } from "../../codec/index.js";
import { Operation, packagingOf, type Request } from "../../protocol/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import { badClasses, type Method, type ObjectType } from "../classes/object-type.js";
import type { Cell } from "../objects/cell.js";
import { finishConstruction } from "../shells/construction.js";
import type { DatabaseClass, OzoneObject } from "../shells/ozone-object.js";
import { shellOf } from "../shells/shell.js";
import { notFound, refuseNewReferences } from "./missing.js";
import type { Run } from "./run.js";
import { ArgumentDecoding } from "./run-decoding.js";
import { Settlement } from "./settlement.js";

/** Does what one request asks, in a run. */
export class Performance {
  result: unknown = undefined;
  borrower: Method | undefined = undefined;

  constructor(
    private readonly run: Run,
    private readonly request: Request,
    private readonly checker: ArgumentChecker,
    /** The run may share frozen values, if it is certain not to write. */
    private readonly mayShare: boolean,
  ) {}

  private decodeArguments(decoding: ArgumentDecoding): unknown {
    try {
      return decode(this.request.payload, decoding, (step) => `${this.request.member || "The call"}: arguments${step}`);
    } catch (error) {
      // A codec has refused the data.
      throw hasCode(error, "OZONE_UNSTORABLE") ? new OzoneError("OZONE_BAD_ARGUMENT", messageOf(error)) : error;
    }
  }

  settle(): Settlement {
    const decoding = new ArgumentDecoding(this.run);
    const args = this.decodeArguments(decoding);
    if (!Array.isArray(args)) throw new OzoneError("OZONE_BAD_ARGUMENT", "The request's arguments are not a list.");
    const settlement =
      this.request.operation === Operation.call
        ? this.call(args)
        : this.settleWith(this.databaseOperation(args), "The result", 1);
    if (decoding.missing) refuseNewReferences(this.run, decoding.missing, settlement.writes);
    return settlement;
  }

  private settleWith(result: unknown, name: string, wrappers: number): Settlement {
    this.result = result;
    return Settlement.of(this.run, result, name, wrappers);
  }

  private call(args: unknown[]): Settlement {
    const cell = this.target();
    const method = methodOf(cell.type, this.request.member);
    const { label } = method;
    method.check ??= this.checker.compile(label, method.signatures, method.strict);
    method.check(args);
    const { copier, isNested, ownTransients } = this.run;
    if (method.mayBorrow && this.mayShare && !isNested && ownTransients === undefined) {
      this.borrower = method;
      copier.mayLend = true;
    }

    const result = invoke(method, shellOf(cell), args);
    // The call fails because a promise cannot be sent; the promise's own failure must not end the process.
    if (types.isPromise(result)) result.catch(() => undefined);

    const settlement = this.settleWith(result, method.resultLabel, packagingOf(method.name));
    const write = settlement.realWrite;
    if (method.readonly && write !== undefined) {
      const subject = write.type.classId === 0 ? "a name" : `${write.type.name} ${identityOf(write.id)}`;
      throw new OzoneError("OZONE_READ_ONLY", `${label} is tagged @readonly, but it wrote ${subject}. It was undone.`);
    }
    return settlement;
  }

  private databaseOperation(args: unknown[]): unknown {
    const { database } = this.run;
    const name = args[0] as string;
    switch (this.request.operation) {
      case Operation.createObject:
        return this.create(args);
      case Operation.root:
        return database.objectForName(name, this.expectedClass()) ?? this.createNamed(name, args.slice(1));
      case Operation.nameObject:
        return database.nameObject(this.targetObject(), name);
      case Operation.objectNames:
        return database.objectNames();
      case Operation.objectForName:
        return database.objectForName(name, this.expectedClass());
      case Operation.objectForIdentity:
        return database.objectForIdentity(name, this.expectedClass());
      case Operation.snapshot:
        return publicFields(this.target());
      case Operation.copyObject:
        return database.copyObject(this.targetObject());
      case Operation.deleteObject:
        return database.deleteObject(this.targetObject());
      default:
        throw new OzoneError("OZONE_BAD_ARGUMENT", `Operation ${this.request.operation} is unknown to this release.`);
    }
  }

  private create(args: unknown[]): OzoneObject {
    const type = this.namedType();
    const { constructors = [], class: databaseClass } = type.definition;
    if (constructors.length === 0) {
      throw new OzoneError("OZONE_BAD_ARGUMENT", `${type.name} is abstract, or its constructor is not public.`);
    }
    type.checkConstructor ??= this.checker.compile(
      `new ${type.name}`,
      constructors,
      type.definition.strictConstructors,
    );
    type.checkConstructor(args);
    const object: OzoneObject = Reflect.construct(databaseClass as new () => OzoneObject, args);
    finishConstruction(object);
    return object;
  }

  private createNamed(name: string, args: unknown[]): OzoneObject {
    const object = this.create(args);
    this.run.database.nameObject(object, name);
    return object;
  }

  private target(): Cell {
    const cell = this.run.find(this.request.target);
    if (cell === undefined) throw notFound(this.request.target);
    return this.run.touch(cell);
  }

  private targetObject(): OzoneObject {
    return shellOf(this.target()) as OzoneObject;
  }

  private expectedClass(): DatabaseClass | undefined {
    return this.request.member === "" ? undefined : (this.namedType().definition.class as DatabaseClass);
  }

  private namedType(): ObjectType {
    const type = this.run.space.schema.named(this.request.member);
    if (type?.kind === "object") return type;
    throw new OzoneError("OZONE_SCHEMA", `The database has no class named ${this.request.member}.`);
  }
}

function methodOf(type: ObjectType, name: string): Method {
  const method = type.callable.get(name);
  if (method !== undefined) return method;
  const known = [...type.callable.keys()].filter((each) => !each.startsWith("$")).join(", ") || "none";
  const exists = name in type.prototype || type.fieldNames.has(name);
  throw new OzoneError(
    exists ? "OZONE_BAD_ARGUMENT" : "OZONE_SCHEMA",
    `${type.name} has no public method named ${JSON.stringify(name)}. Its public methods: ${known}.`,
  );
}

function invoke(method: Method, object: object, args: unknown[]): unknown {
  if (method.invoke !== undefined) return method.invoke(object, args);
  const member: unknown = Reflect.get(object, method.name);
  if (method.getter ? !(method.name in object) : typeof member !== "function") {
    throw badClasses(`${method.label} is in the generated code, but not in the class`);
  }
  return method.getter ? member : Reflect.apply(member as () => unknown, object, args);
}

function publicFields(cell: Cell): object {
  const fields = {};
  for (const { name, scope } of cell.type.fields) {
    if (scope === "public") defineOwn(fields, name, Reflect.get(shellOf(cell), name));
  }
  return fields;
}
