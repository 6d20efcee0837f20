import { ts } from "ts-morph";
import { URL_CODEC_NAME } from "../../descriptor/codecs.js";
import type { TypeSchema } from "../../descriptor/model.js";
import * as dialect from "../../descriptor/schema.js";
import { nodesOf, type SchemaNode } from "../../descriptor/schema-node.js";
import { STORED_PREFIX } from "../../xml/stored-names.js";
import { ROOT_CLASS, type StoredClass } from "../classes/catalog.js";
import { nameOf } from "../classes/members.js";
import type { Context } from "../context.js";
import { enumKeysOf, hasUnlistedKeys } from "./object-keys.js";
import { membersOfEnum } from "./primitives.js";
import type { Keyword, Shape } from "./shape.js";

const KEYWORDS: Record<Keyword, () => TypeSchema> = {
  any: dialect.anySchema,
  unknown: dialect.anySchema,
  never: dialect.neverSchema,
  void: dialect.undefinedSchema,
  undefined: dialect.undefinedSchema,
  null: dialect.nullSchema,
  boolean: dialect.booleanSchema,
  number: dialect.numberSchema,
  bigint: dialect.bigintSchema,
  string: dialect.stringSchema,
  object: dialect.nonPrimitiveSchema,
  "{}": dialect.nonNullishSchema,
};

interface Options {
  readonly orUndefined?: boolean;
  /** Objects also get `keys` and `values`. A field's own schema never does, since that would change its layout. */
  readonly exact?: boolean;
}

/** A self-contained schema. It depends on that type alone, never on what was converted before it. */
export function schemaOf(context: Context, type: ts.Type, options: Options = {}): TypeSchema {
  const builder = new SchemaBuilder(context, options.exact === true);
  const schema = builder.slot(type);
  const root = options.orUndefined ? dialect.unionSchema([schema, dialect.undefinedSchema()]) : schema;
  const { definitions, hasOpenRecursion } = builder;
  if (hasOpenRecursion) for (const [name, definition] of definitions) definitions.set(name, opened(definition));
  return dialect.withDefinitions(root, definitions);
}

class SchemaBuilder {
  readonly definitions = new Map<string, TypeSchema>();
  /** A type parameter's constraint is recursive, so the definitions allow more properties too. */
  hasOpenRecursion = false;
  private readonly finished = new Map<ts.Type, TypeSchema>();
  private readonly underWay = new Set<ts.Type>();
  private readonly recursive = new Map<ts.Type, string>();

  constructor(
    private readonly context: Context,
    private readonly isExact: boolean,
  ) {}

  /** Without `strictNullChecks`, every place that holds a value also takes `null` and `undefined`. */
  slot(type: ts.Type): TypeSchema {
    const schema = this.build(type);
    if (this.context.project.hasStrictNulls) return schema;
    return dialect.unionSchema([schema, dialect.nullSchema(), dialect.undefinedSchema()]);
  }

  private build(type: ts.Type): TypeSchema {
    const finished = this.finished.get(type);
    if (finished) return finished;
    if (this.underWay.has(type)) return dialect.definitionRef(this.recursive.get(type) ?? this.nameDefinition(type));
    this.underWay.add(type);
    const shape = this.context.shapes.of(type);
    let schema = this.convert(shape);
    if (this.isExact && shape.kind === "object") schema = this.withKeys(schema, type);
    this.underWay.delete(type);
    const name = this.recursive.get(type);
    if (name !== undefined) {
      this.definitions.set(name, schema);
      schema = dialect.definitionRef(name);
    }
    this.finished.set(type, schema);
    return schema;
  }

  private withKeys(object: TypeSchema, type: ts.Type): TypeSchema {
    const { checker } = this.context;
    const keys = enumKeysOf(checker, type).map((key) => this.build(key));
    const named = keys.length > 0 ? { ...object, keys: dialect.unionSchema(keys) } : object;
    return hasUnlistedKeys(checker, type) ? this.allowingMore(named) : named;
  }

  private allowingMore(schema: TypeSchema): TypeSchema {
    if (!this.isExact) return schema;
    this.hasOpenRecursion ||= nodesOf(schema).some(({ $ref }) => $ref !== undefined);
    return opened(schema);
  }

  private nameDefinition(type: ts.Type): string {
    const declared = (type.aliasSymbol ?? type.getSymbol())?.name;
    const stem = declared === undefined || declared.startsWith("__") ? "Recursive" : declared;
    const taken = new Set(this.recursive.values());
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}${count}`;
    this.recursive.set(type, name);
    return name;
  }

  private convert(shape: Shape): TypeSchema {
    switch (shape.kind) {
      case "keyword":
        return KEYWORDS[shape.name]();
      case "literal":
        return dialect.literalSchema(shape.value);
      case "enum":
        return enumSchema(this.context.checker, shape.owner, shape.members);
      case "atom":
        if (shape.name === "Date") return dialect.dateSchema();
        return shape.name === "RegExp" ? dialect.regExpSchema() : dialect.binarySchema(shape.name);
      case "union":
        return dialect.unionSchema(shape.members.map((member) => this.build(member)));
      case "container": {
        const [first = dialect.anySchema(), second = dialect.anySchema()] = shape.arguments.map((each) =>
          this.slot(each),
        );
        if (shape.name === "Iterable") return this.iterable(shape.arguments[0], first);
        if (shape.name.endsWith("Map")) return dialect.mapSchema(first, second);
        return shape.name.endsWith("Set") ? dialect.setSchema(first) : dialect.arraySchema(first);
      }
      case "tuple":
        if (shape.items.some((item) => item.spread)) return dialect.arraySchema(dialect.anySchema());
        return dialect.tupleSchema(shape.items.map((item) => ({ ...item, schema: this.slot(item.type) })));
      case "object":
        return dialect.objectSchema(
          shape.properties.map((property) => ({ ...property, schema: this.slot(property.type) })),
          Object.fromEntries(shape.indexes.map(({ key, type }) => [key, this.slot(type)])),
        );
      case "instance":
        return instanceSchema(
          shape.class,
          shape.arguments.map((each) => this.slot(each)),
        );
      case "codec":
        return dialect.valueClassSchema(shape.codec?.name ?? URL_CODEC_NAME);
      case "implementations":
        return dialect.unionSchema(shape.classes.map((each) => instanceSchema(each, [])));
      case "generic": {
        if (!shape.constraint) return dialect.anySchema();
        const references = (shape.references ?? []).map((each) => instanceSchema(each, []));
        const constraint = this.allowingMore(this.build(shape.constraint));
        return references.length > 0 ? dialect.unionSchema([constraint, ...references]) : constraint;
      }
      case "unresolved":
      case "refused":
        return dialect.anySchema();
    }
  }

  /** Everything storable that can yield such items. */
  private iterable(item: ts.Type | undefined, items: TypeSchema): TypeSchema {
    const { catalog, checker, shapes } = this.context;
    const shape = item && shapes.of(item);
    const isOpen = !item || shape?.kind === "generic" || checker.isTypeAssignableTo(checker.getUnknownType(), item);
    if (isOpen) return dialect.unionSchema([dialect.nonPrimitiveSchema(), dialect.stringSchema()]);
    const admits = (type: ts.Type): boolean => checker.isTypeAssignableTo(type, item);
    const [key, value] = shape?.kind === "tuple" ? shape.items.map((each) => this.slot(each.type)) : [];
    const isIterable = ({ type }: StoredClass): boolean =>
      type.getProperties().some(({ escapedName }) => String(escapedName).startsWith("__@iterator"));
    const binary = dialect.BINARY_TYPES.filter((name) =>
      admits(name.startsWith("Big") ? checker.getBigIntType() : checker.getNumberType()),
    );
    return dialect.unionSchema([
      dialect.arraySchema(items),
      dialect.setSchema(items),
      ...(key && value ? [dialect.mapSchema(key, value)] : []),
      ...(admits(checker.getStringType()) ? [dialect.stringSchema()] : []),
      ...binary.map((name) => dialect.binarySchema(name)),
      dialect.referenceSchema(ROOT_CLASS),
      ...catalog.declared
        .filter((each) => each.kind === "value" && isIterable(each))
        .map((each) => instanceSchema(each, [])),
    ]);
  }
}

/** A copy in which every object may have more properties, as the values of a type parameter may. */
function opened(schema: SchemaNode): TypeSchema {
  const copy = structuredClone(schema);
  for (const node of nodesOf(copy)) if (node.type === "object") Object.assign(node, { values: dialect.anySchema() });
  return copy;
}

function instanceSchema(stored: StoredClass, typeArguments: readonly TypeSchema[]): TypeSchema {
  // An element is a ChildNode to the compiler, but extends ParentNode.
  if (stored.name === `${STORED_PREFIX}ChildNode`) {
    return dialect.unionSchema([stored.name, `${STORED_PREFIX}Element`].map((name) => dialect.referenceSchema(name)));
  }
  return (stored.kind === "database" ? dialect.referenceSchema : dialect.valueClassSchema)(stored.name, typeArguments);
}

function enumSchema(checker: ts.TypeChecker, owner: ts.Symbol, members: readonly ts.EnumMember[]): TypeSchema {
  const all = membersOfEnum(owner);
  const described = members.map((member) => ({
    name: nameOf(checker, member) ?? member.name.getText(),
    value: checker.getConstantValue(member),
  }));
  return dialect.enumSchema(owner.name, described, { open: members.length === all.length && isBitFlags(checker, all) });
}

/** Flags are combined with `|`, into numbers that no member has. */
function isBitFlags(checker: ts.TypeChecker, members: readonly ts.EnumMember[]): boolean {
  const values = members.map((member) => checker.getConstantValue(member));
  if (!values.every((value) => typeof value === "number")) return false;
  if (members.some(({ initializer }) => initializer && ts.isBinaryExpression(initializer))) return true;
  const areSingleBits = values.every((value) => value === 0 || Number.isInteger(Math.log2(value)));
  return areSingleBits && values.some((value) => value >= 4);
}
