import type { MethodModel } from "../../../descriptor/model.js";
import { OzoneError } from "../../../errors.js";
import type { DeclaredClass, DeclaredField } from "../../catalog/index.js";
import type { ClassDefinition, FieldDefinition, MethodDefinition, ValueDefinition } from "./definitions.js";
import type { Keeping } from "./keeping.js";

export type Field = FieldDefinition & DeclaredField;

/** Throws `OZONE_BAD_ARGUMENT` unless the arguments fit. */
export type ArgumentCheck = (args: unknown[]) => void;

export interface Method extends MethodDefinition {
  /** For messages: `Bank.transfer`, and `Bank.transfer()`. */
  readonly label: string;
  readonly resultLabel: string;
  /** It is a proven reader, and has not been seen to need values of its own. */
  mayBorrow: boolean;
  /** Compiled on the first call. */
  check: ArgumentCheck | undefined;
}

export interface Hooks {
  onCreate?(): void;
  onDelete?(): void;
  onUpgrade?(stored: Record<string, unknown>, fromVersion: number): void;
  onActivate?(): void;
  onPassivate?(): void;
}

/** A database class or value class with what it inherits filled in, and its place in one database's catalog. */
export class ObjectType implements DeclaredClass {
  /** The schema that `classId` and `layout` belong to. */
  schema: object | undefined = undefined;
  classId = 0;
  layout = 0;
  /** Set while it keeps the values of removed fields, which take one more slot. */
  keeping: Keeping | undefined = undefined;
  slotCount: number;

  readonly name: string;
  /** For messages. */
  readonly subject: string;
  readonly renamedFrom: readonly string[];
  readonly prototype: Hooks;
  readonly chain: readonly { name: string; version: number; hasUpgradeHook: boolean; prototype: Hooks }[];
  readonly fields: readonly Field[];
  /** Such as `Account.balance`, for messages. */
  readonly fieldLabels: readonly string[];
  readonly transients: readonly Field[];
  /** The names of its fields, transient ones too, in the order that `Object.keys` gives them. */
  readonly keys: readonly string[];
  readonly fieldNames: ReadonlySet<string>;
  readonly methods: readonly MethodModel[];
  /** It has transient state, or hooks that manage some. */
  readonly activates: boolean;
  /** @internal */
  readonly rebalance: ClassDefinition["rebalance"];

  /** Compiled for the first shell. */
  addAccessors: ((object: object, cell: object) => void) | undefined = undefined;
  checkConstructor: ArgumentCheck | undefined = undefined;
  private readFields: ((instance: object) => unknown[]) | undefined = undefined;
  private addKeys: ((instance: object) => void) | undefined = undefined;
  private methodsByName: ReadonlyMap<string, Method> | undefined = undefined;

  /** @param lineage The definitions of the class's ancestors, base first, and then its own. */
  constructor(
    readonly definition: ValueDefinition & Partial<ClassDefinition>,
    private readonly lineage: readonly (ValueDefinition & Partial<ClassDefinition>)[],
    readonly kind: DeclaredClass["kind"],
  ) {
    this.name = definition.name;
    this.subject = `An object of class ${this.name}`;
    this.renamedFrom = definition.renamedFrom ?? [];
    this.prototype = definition.class.prototype;
    this.chain = lineage.map(({ name, schemaVersion = 1, class: { prototype } }) => ({
      name,
      version: schemaVersion,
      hasUpgradeHook: Object.hasOwn(prototype, "onUpgrade"),
      prototype,
    }));

    const fields = new Map<string, Field>();
    for (const [owner, link] of lineage.entries()) {
      for (const field of link.fields)
        fields.set(field.name, { ...fields.get(field.name), optional: false, ...field, owner });
    }
    for (const { name, schema } of definition.exactTypes ?? []) {
      const field = fields.get(name);
      if (field) fields.set(name, { ...field, exact: schema });
    }
    this.fields = [...fields.values()].filter((field) => !field.transient);
    this.slotCount = this.fields.length;
    this.fieldLabels = this.fields.map(({ name }) => `${this.name}.${name}`);
    this.transients = [...fields.values()].filter((field) => field.transient);
    this.fieldNames = new Set(lineage.flatMap(({ keys = [], fields }) => [...keys, ...fields.map(({ name }) => name)]));
    this.keys = [...this.fieldNames];

    this.rebalance = lineage[0]?.rebalance;
    this.methods = definition.methods ?? [];
    this.activates = this.transients.length > 0 || "onActivate" in this.prototype || "onPassivate" in this.prototype;
  }

  /** Its own public methods and the inherited ones. Gathered for the first call, since many classes never get one. */
  get callable(): ReadonlyMap<string, Method> {
    this.methodsByName ??= new Map(
      this.lineage.flatMap(({ methods = [], unlistedMethods = [], provenReaders = [] }) =>
        [...methods, ...unlistedMethods].map((method) => {
          const label = `${this.name}.${method.name}`;
          const mayBorrow = method.readonly === true && provenReaders.includes(method.name);
          return [method.name, { ...method, label, resultLabel: `${label}()`, mayBorrow, check: undefined }];
        }),
      ),
    );
    return this.methodsByName;
  }

  /** Gives an instance its fields before its constructors do, so that it has the keys of a shell, in the same order. */
  reserveKeys(instance: object): void {
    // A base constructor may still need the method that a field will hide.
    this.addKeys ??= new Function(
      "instance",
      this.keys.map((key) => (key in this.prototype ? "" : `instance[${JSON.stringify(key)}] = undefined;`)).join(""),
    ) as (instance: object) => void;
    this.addKeys(instance);
  }

  /** The values of the stored fields, of an instance that has them all. */
  fieldsOf(instance: object): unknown[] {
    this.readFields ??= new Function(
      "instance",
      `return [${this.fields.map(({ name }) => `instance[${JSON.stringify(name)}]`)}];`,
    ) as (instance: object) => unknown[];
    return this.readFields(instance);
  }

  /** Whether it is the class of that name, or a subclass. */
  extends(name: string): boolean {
    return (name === "OzoneObject" && this.kind !== "value") || this.chain.some((link) => link.name === name);
  }
}

export function typesOf(classes: readonly ClassDefinition[], values: readonly ValueDefinition[]): ObjectType[] {
  const byName = new Map<string, ValueDefinition>();
  for (const definition of [...classes, ...values]) {
    if (byName.has(definition.name)) throw badClasses(`there are two classes named ${definition.name}`);
    byName.set(definition.name, definition);
  }
  const lineageOf = (definition: ValueDefinition): ValueDefinition[] => {
    if (definition.superclass === undefined || definition.superclass === "OzoneObject") return [definition];
    const parent = byName.get(definition.superclass);
    if (!parent) throw badClasses(`${definition.name} extends ${definition.superclass}, which is missing`);
    return [...lineageOf(parent), definition];
  };
  return [
    ...classes.map((each) => new ObjectType(each, lineageOf(each), each.part ? "part" : "object")),
    ...values.map((each) => new ObjectType(each, lineageOf(each), "value")),
  ];
}

export function badClasses(reason: string): OzoneError {
  return new OzoneError("OZONE_SCHEMA", `The classes are not usable: ${reason}. Run \`ozone opp\` again.`);
}
