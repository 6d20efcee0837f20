import { types } from "node:util";
import { hasCode, messageOf, OzoneError } from "../../../errors.js";
import { decode, defineOwn, Encoder, identityOf } from "../../codec/index.js";
import { failure, Operation, packagingOf, type Reply, type Request } from "../../protocol/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import { notFound, refuseNewReferences } from "../arguments/missing.js";
import { badClasses, type Method, type ObjectType } from "../classes/object-type.js";
import type { Job } from "../jobs/job.js";
import type { Cell } from "../objects/cell.js";
import { finishConstruction } from "../objects/construction.js";
import type { DatabaseClass, OzoneObject } from "../objects/ozone-object.js";
import { shellOf } from "../objects/shell.js";
import { requireReadable } from "./footprint.js";
import type { Run } from "./run.js";
import { ArgumentDecoding } from "./run-decoding.js";
import { RunEncoding } from "./run-encoding.js";
import { Settlement, type Write } from "./settlement.js";

export interface Outcome {
  readonly reply: Reply;
  /** In an explicit transaction: the reply less its stack traces, which differ from run to run. */
  readonly essence?: Buffer;
  /** None if it failed. */
  readonly writes: readonly Write[];
}

/**
 * Carries out one request in a run, which it begins and ends. It publishes nothing, and does not throw.
 * Gives `undefined`, with the run undone, if `gate` does not admit its writes.
 */
export function perform(
  run: Run,
  { request, sender }: Pick<Job, "request" | "sender">,
  checker: ArgumentChecker,
  gate?: { admits(writes: readonly Write[]): boolean },
): Outcome | undefined {
  run.held = sender.held;
  run.begin();
  try {
    const performance = new Performance(run, request, checker);
    const settlement = performance.settle();
    if (sender.readOnly && settlement.realWrite !== undefined) {
      throw new OzoneError("OZONE_READ_ONLY", "This user may only read, and the call wrote. It was undone.");
    }
    if (settlement.writes.length > 0) requireReadable(settlement, run.touched);
    if (gate?.admits(settlement.writes) === false) return undefined;
    const mayHaveStacks = run.view && performance.result !== undefined && settlement.result.includes("stack");
    const essence =
      mayHaveStacks &&
      new Encoder(clientEncoding(run, false))
        .encode(performance.result, "", 1 + packagingOf(request.member))
        .toBuffer();
    settlement.accept();
    return {
      reply: { failed: false, payload: settlement.result },
      writes: settlement.writes,
      ...(essence && { essence }),
    };
  } catch (thrown) {
    const error = run.interruption ? run.interruption.error : thrown;
    const classOf = (instance: object): ObjectType | undefined => run.space.schema.typeOf(instance);
    const reply = (withStacks: boolean): Reply =>
      failure(error, { context: clientEncoding(run, withStacks), withStacks, classOf });
    const essence = run.view && reply(false).payload;
    return { reply: reply(true), writes: [], ...(essence && { essence }) };
  } finally {
    run.end();
  }
}

function clientEncoding(run: Run, withStacks: boolean): RunEncoding {
  return Object.assign(new RunEncoding(run), { forClient: true, withStacks });
}

class Performance {
  result: unknown = undefined;

  constructor(
    private readonly run: Run,
    private readonly request: Request,
    private readonly checker: ArgumentChecker,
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
