import { KEPT, type Kept } from "../../catalog/index.js";
import { type CodecType, type DecodeContext, defineOwn, malformed } from "../../codec/index.js";
import { blankError, fillError, isErrorClass } from "../../protocol/index.js";
import { FIRST_OBJECT_ID, idLimitOf } from "../../store/index.js";
import { migrate } from "../classes/migration.js";
import type { ObjectType } from "../classes/object-type.js";
import { shellOf } from "../shells/shell.js";
import { carryOver } from "./kept-values.js";
import { notFound } from "./missing.js";
import type { Workspace } from "./workspace.js";

/** Turns what is stored into the live values of a run. */
export class RunDecoding implements DecodeContext {
  onKept: ((instance: object, kept: Kept) => void) | undefined = undefined;

  /** @param isStored What it decodes comes from records, and so may have the values of removed fields. */
  constructor(
    protected readonly run: Workspace,
    private readonly isStored = false,
  ) {}

  reference(id: number, classId: number): unknown {
    return this.run.objectAt(id, classId);
  }

  reviverOf(layout: number): CodecType | undefined {
    return this.run.space.schema.codecs.at(layout);
  }

  createInstance(layout: number): object {
    const type = this.run.space.schema.ofLayout(layout);
    if (type.kind !== "value") throw malformed(`${type.name} is not a value class`);
    return isErrorClass(type) ? blankError(type.prototype) : Object.create(type.prototype);
  }

  fillInstance(instance: object, layout: number, keys: readonly string[], values: readonly unknown[]): void {
    if (instance instanceof Error) fillError(instance, values, (revived) => this.fill(instance, layout, keys, revived));
    else this.fill(instance, layout, keys, values);
  }

  private fill(instance: object, layout: number, keys: readonly string[], values: readonly unknown[]): void {
    const { schema } = this.run.space;
    const type = schema.ofLayout(layout);
    if (layout === type.layout) {
      for (let index = 0; index < keys.length; index++) defineOwn(instance, keys[index] as string, values[index]);
      if (type.transients.length === 0) return;
      addTransients(instance, type);
      orderKeys(instance, withTransients(keys, type));
      return;
    }
    if (layout === type.keeping?.layout) {
      const isField = (_: unknown, index: number): boolean => keys[index] !== KEPT;
      this.keep(instance, values[keys.indexOf(KEPT)] as Kept | undefined);
      this.fill(instance, type.layout, keys.filter(isField), values.filter(isField));
      return;
    }
    addTransients(instance, type);
    const stored = new Map(keys.map((key, index) => [key, values[index]]));
    const earlier = { layout, values: stored, valuesForHooks: stored };
    if (this.isStored && type.keeping) this.keep(instance, carryOver(this.run, type.keeping, earlier, instance));
    migrate(schema.catalog, type, earlier, instance, (field, value) => defineOwn(instance, field.name, value));
    orderKeys(instance, type.keys);
  }

  private keep(instance: object, kept: Kept | undefined): void {
    if (kept === undefined || !this.isStored) return;
    this.run.keptValues ??= new WeakMap();
    this.run.keptValues.set(instance, kept);
    this.onKept?.(instance, kept);
  }
}

function addTransients(instance: object, { transients }: ObjectType): void {
  for (const { name, initial } of transients) defineOwn(instance, name, initial?.(instance));
}

/** Puts each transient field where a constructor would, and leaves the stored ones in the order they were stored. */
function withTransients(stored: readonly string[], { keys, transients }: ObjectType): string[] {
  const all = [...stored];
  for (const name of keys.filter((key) => transients.some((field) => field.name === key))) {
    all.splice(all.findLastIndex((key) => keys.indexOf(key) < keys.indexOf(name)) + 1, 0, name);
  }
  return all;
}

function orderKeys(instance: object, order: readonly string[]): void {
  if (Object.keys(instance).every((key, index) => key === order[index])) return;
  for (const key of order) {
    const property = Object.getOwnPropertyDescriptor(instance, key);
    if (property && Reflect.deleteProperty(instance, key)) Object.defineProperty(instance, key, property);
  }
}

/** The same for what a client sent, in which a reference could be made up. */
export class ArgumentDecoding extends RunDecoding {
  /** The ids of the objects among the arguments that are gone. */
  missing: Set<number> | undefined = undefined;

  allocating(bytes: number): void {
    this.run.charge(bytes);
  }

  override reference(id: number, classId: number): unknown {
    const cell = this.run.find(id);
    if (cell !== undefined) return shellOf(cell);
    const { store, schema } = this.run.space;
    const couldHaveExisted =
      id >= FIRST_OBJECT_ID && id < idLimitOf(store) && schema.peekClass(classId)?.kind === "object";
    if (!couldHaveExisted || (this.run.space.cache.peek(id)?.classId ?? classId) !== classId) throw notFound(id);
    // What the objects that it uses refer to decides whether it may be stored.
    this.run.entersAll = true;
    this.missing ??= new Set();
    this.missing.add(id);
    return super.reference(id, classId);
  }
}
