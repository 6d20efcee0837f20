/** Turns schemas into checks: ajv tests the kind of each value, and this walks from a container to its contents. */

import { Assumptions } from "../../../descriptor/assumptions.js";
import type { FieldModel, TypeSchema } from "../../../descriptor/model.js";
import {
  allowsAnything,
  alternativesOf,
  definitionsOf,
  indexSchemaFor,
  type SchemaNode,
  subschemasOf,
} from "../../../descriptor/schema-node.js";
import { propertyStep } from "../../codec/index.js";
import { type Check, type CheckFor, contentsCheck, hasContents, propertiesCheck } from "./contents.js";
import type { KindCompiler, KindTest } from "./kinds.js";
import { excess, type Mismatch, mismatch, mostTelling } from "./mismatch.js";

export type CheckedField = FieldModel & { readonly exact?: TypeSchema };

/**
 * An `argument` may have more properties than its type, and a `strict` one may not. A `field` may too, and as in
 * TypeScript a database object or a built-in one can stand for an interface there.
 */
export type Subject = "argument" | "strict" | "field";

/** All the fields of a value class's instance, inherited ones too. `undefined` for any other object. */
export type FieldsOfValue = (value: object) => readonly CheckedField[] | undefined;

/** An alternative of a schema that has something inside. */
interface Container {
  readonly isKind: KindTest;
  readonly checkContents: Check<never>;
}

/** Up to this many items are quicker to check again than to remember. */
const SMALL_ARRAY = 16;

export class CheckCompiler {
  private readonly byText = new Map<string, Check>();
  private readonly byFields = new WeakMap<readonly FieldModel[], Check<never>>();

  constructor(
    private readonly compileKind: KindCompiler,
    private readonly fieldsOfValue: FieldsOfValue | undefined,
    private readonly subject: Subject,
  ) {}

  compile(schema: TypeSchema): Check {
    return cached(this.byText, JSON.stringify(schema), () => this.compileRoot(schema));
  }

  compileField({ schema, exact = schema }: CheckedField): Check {
    return this.compile(this.subject === "argument" ? schema : exact);
  }

  private compileRoot(root: SchemaNode): Check {
    const definitions = definitionsOf(root);
    const checks = new Map<SchemaNode, Check>();
    const containers = new Map<SchemaNode, Container>();

    const checkFor: CheckFor = (node) =>
      cached(checks, node, () => {
        const alternatives = alternativesOf(node, definitions);
        if (alternatives.some(allowsAnything)) return () => undefined;
        const simple = alternatives.filter((alternative) => !this.looksInside(alternative));
        const nested = alternatives
          .filter((alternative) => this.looksInside(alternative))
          .map((alternative) => cached(containers, alternative, () => this.container(alternative, checkFor)));
        return unionCheck(node, this.simpleTest(simple, alternatives), nested);
      });
    return checkFor(root);
  }

  private simpleTest(simple: readonly SchemaNode[], alternatives: readonly SchemaNode[]): KindTest {
    const isSimple = this.compileKind(simple);
    const interfaces = this.subject === "field" ? alternatives.filter(({ type }) => type === "object") : [];
    if (interfaces.length === 0) return isSimple;
    const [isObject, isRecord] = [this.compileKind([{ jsType: "object" }]), this.compileKind([{ type: "object" }])];
    const isDatabaseObject = this.compileKind([{ databaseClass: "OzoneObject" }]);
    // Only names are looked at: reading a database object's properties would load it.
    const meets = (value: object, { required, properties = {} }: SchemaNode): boolean =>
      required?.every((name) => name in value) ??
      (isDatabaseObject(value) && Object.keys(properties).some((name) => name in value));
    return (value) =>
      isSimple(value) ||
      (isObject(value) && !isRecord(value) && interfaces.some((each) => meets(value as object, each)));
  }

  private excessIn(value: object, type: SchemaNode): Mismatch | undefined {
    const isListed = (key: string): boolean =>
      Object.hasOwn(type.properties ?? {}, key) ||
      indexSchemaFor(type, key) !== undefined ||
      this.fieldsOfValue?.(value)?.some(({ name, transient }) => transient && name === key) === true;
    const key = Object.keys(value).find((each) => !isListed(each));
    return key === undefined ? undefined : excess(type, propertyStep(key));
  }

  private looksInside(node: SchemaNode): boolean {
    return hasContents(node) || (node.valueClass !== undefined && this.fieldsOfValue !== undefined);
  }

  private container(node: SchemaNode, checkFor: CheckFor): Container {
    const isKind = this.compileKind([node]);
    if (node.valueClass !== undefined) return { isKind, checkContents: this.checkValueFields };
    const isClosed = this.subject === "strict" && node.type === "object" && !node.values && !node.additionalProperties;

    // Made on first use, since the contents of a recursive type lead back to this container.
    let check: Check<never> | undefined;
    const isRecursive = subschemasOf(node).some(holdsReference);
    const isRecord = node.type === "object";
    const isAlwaysSmall = isRecord && !node.additionalProperties && !node.numberedProperties;
    const checkAll: Check<never> = (value, visit) => {
      check ??= contentsCheck(node, checkFor);
      return (
        check(value, visit) ??
        (isRecord ? this.checkValueFields(value, visit) : undefined) ??
        (isClosed ? this.excessIn(value, node) : undefined)
      );
    };
    const checkContents: Check<object> = (value, visit) => {
      const isSmall = Array.isArray(value) ? value.length <= SMALL_ARRAY : isAlwaysSmall;
      if (!isRecursive && isSmall) return checkAll(value as never, visit);
      visit.seen ??= new Assumptions();
      return visit.seen.decide(node, value, () => checkAll(value as never, visit));
    };
    return { isKind, checkContents };
  }

  private readonly checkValueFields: Check<never> = (value, visit) => {
    const fields = this.fieldsOfValue?.(value);
    if (!fields) return undefined;
    const check = cached(this.byFields, fields, () =>
      propertiesCheck(
        fields
          .filter((field) => !field.transient)
          .map((field) => ({ name: field.name, optional: field.optional ?? false, check: this.compileField(field) })),
      ),
    );
    if (this.subject === "strict") {
      const key = Object.keys(value).find((each) => !fields.some(({ name }) => name === each));
      if (key !== undefined)
        return excess({ valueClass: Object.getPrototypeOf(value).constructor.name }, propertyStep(key));
    }
    visit.seen ??= new Assumptions();
    return visit.seen.decide(this, value, () => check(value, visit));
  };
}

function unionCheck(expected: SchemaNode, isSimple: KindTest, containers: readonly Container[]): Check {
  if (containers.length === 0) return (value) => (isSimple(value) ? undefined : mismatch(expected, value));
  return (value, visit) => {
    let failures: Mismatch[] | undefined;
    for (const { isKind, checkContents } of containers) {
      if (!isKind(value)) continue;
      const failure = checkContents(value as never, visit);
      if (!failure) return undefined;
      failures ??= [];
      failures.push(failure);
    }
    if (isSimple(value)) return undefined;
    return failures ? mostTelling(failures) : mismatch(expected, value);
  };
}

function holdsReference(node: SchemaNode): boolean {
  return node.$ref !== undefined || subschemasOf(node).some(holdsReference);
}

function cached<Key, Value>(
  cache: { get(key: Key): Value | undefined; set(key: Key, value: Value): unknown },
  key: Key,
  create: () => Value,
): Value {
  let value = cache.get(key);
  if (value === undefined) {
    value = create();
    cache.set(key, value);
  }
  return value;
}
