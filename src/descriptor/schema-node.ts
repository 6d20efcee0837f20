/** The keywords of the schema dialect, for code that reads schemas. */
import { deserialize, serialize } from "node:v8";

export const BINARY_TYPES = [
  "Buffer",
  "Int8Array",
  "Uint8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
] as const;
export type BinaryType = (typeof BINARY_TYPES)[number];

export const JSON_TYPES = ["null", "boolean", "number", "string", "array", "object"] as const;
export const JS_TYPES = ["undefined", "bigint", "object", "Date", "RegExp", "Map", "Set", ...BINARY_TYPES] as const;
export type JsType = (typeof JS_TYPES)[number];

/** A `TypeSchema` with its keywords typed. */
export type SchemaNode = {
  readonly type?: (typeof JSON_TYPES)[number];
  readonly const?: string | number | boolean;
  readonly enum?: readonly (string | number)[];
  readonly anyOf?: readonly SchemaNode[];
  /** Only ever `{}`, for `never`. */
  readonly not?: SchemaNode;
  readonly prefixItems?: readonly SchemaNode[];
  readonly items?: SchemaNode;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly properties?: Readonly<Record<string, SchemaNode>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: SchemaNode;
  readonly $ref?: string;
  readonly $defs?: Readonly<Record<string, SchemaNode>>;

  // Ozone's own keywords.
  readonly jsType?: JsType;
  readonly digits?: string;
  readonly enumName?: string;
  readonly enumMembers?: Readonly<Record<string, string | number>>;
  readonly suffixItems?: readonly SchemaNode[];
  readonly numberedProperties?: SchemaNode;
  /** A map's keys. On an object, the members of numeric enums that its properties are named after. */
  readonly keys?: SchemaNode;
  /** A map's or a set's values. On an object it is `{}`, and says that the type has more properties than it lists. */
  readonly values?: SchemaNode;
  readonly databaseClass?: string;
  readonly valueClass?: string;
  readonly typeArguments?: readonly SchemaNode[];
};

export function isBinaryType(name: string): name is BinaryType {
  return (BINARY_TYPES as readonly string[]).includes(name);
}

export function definitionPointer(name: string): string {
  return `#/$defs/${encodeURIComponent(name.replaceAll("~", "~0").replaceAll("/", "~1"))}`;
}

/** The schemas directly inside one, apart from its definitions. */
export function subschemasOf(node: SchemaNode): SchemaNode[] {
  return [
    ...(node.anyOf ?? []),
    ...(node.prefixItems ?? []),
    ...(node.suffixItems ?? []),
    ...(node.typeArguments ?? []),
    ...Object.values(node.properties ?? {}),
    ...[node.items, node.additionalProperties, node.numberedProperties, node.keys, node.values].filter(
      (child) => child !== undefined,
    ),
  ];
}

/** Every schema in an outermost one, itself included. */
export function nodesOf(root: SchemaNode): SchemaNode[] {
  const nodes = [root, ...Object.values(root.$defs ?? {})];
  for (const node of nodes) nodes.push(...subschemasOf(node));
  return nodes;
}

/** The database classes and value classes that a type names, at any depth. */
export function classesNamedIn(schema: SchemaNode): Set<string> {
  return new Set(nodesOf(schema).flatMap((node) => node.databaseClass ?? node.valueClass ?? []));
}

/** A copy of a type in which each class that `successors` lists gives way to a union of those listed for it. */
export function replaceClasses(schema: SchemaNode, successors: ReadonlyMap<string, readonly string[]>): SchemaNode {
  // Jest's jsdom has no `structuredClone`.
  const copy: SchemaNode = deserialize(serialize(schema));
  for (const node of new Set(nodesOf(copy))) {
    const kind = node.databaseClass === undefined ? "valueClass" : "databaseClass";
    const { typeArguments, [kind]: name } = node;
    const options = successors
      .get(name ?? "")
      ?.map((each) => ({ [kind]: each, ...(typeArguments && { typeArguments }) }));
    if (options === undefined) continue;
    for (const keyword of [kind, "typeArguments"]) Reflect.deleteProperty(node, keyword);
    Object.assign(node, options.length === 1 ? options[0] : { anyOf: options });
  }
  return copy;
}

/** A type, or anything that holds types, as JSON with no word of `keys` and `values` on objects. */
export function withoutKeyDetail(types: unknown): string {
  return JSON.stringify(types, (_, node) =>
    node?.type === "object" ? { ...node, keys: undefined, values: undefined } : node,
  );
}

/** The definitions of an outermost schema, by the `$ref` that names each. */
export type Definitions = ReadonlyMap<string, SchemaNode>;

export function definitionsOf(root: SchemaNode): Definitions {
  return new Map(Object.entries(root.$defs ?? {}).map(([name, node]) => [definitionPointer(name), node]));
}

/** What a value may be, with unions and references resolved. It is empty for `never`. */
export function alternativesOf(schema: SchemaNode, definitions: Definitions): SchemaNode[] {
  const seen = new Set<SchemaNode>();
  const expand = (node: SchemaNode): SchemaNode[] => {
    if (seen.has(node) || node.not) return [];
    seen.add(node);
    if (node.$ref === undefined) return node.anyOf?.flatMap(expand) ?? [node];
    const definition = definitions.get(node.$ref);
    if (!definition) throw new Error(`The schema has no definition for ${node.$ref}`);
    return expand(definition);
  };
  return expand(schema);
}

export function allowsAnything(node: SchemaNode): boolean {
  return Object.keys(node).every((keyword) => keyword === "$defs");
}

/** The schema of one item of an array or tuple of that length. */
export function itemSchemaAt(node: SchemaNode, index: number, length: number): SchemaNode | undefined {
  const suffixStart = length - (node.suffixItems?.length ?? 0);
  return node.prefixItems?.[index] ?? (index >= suffixStart ? node.suffixItems?.[index - suffixStart] : node.items);
}

/** The schema that index signatures give to a property that is not declared. */
export function indexSchemaFor(node: SchemaNode, key: string): SchemaNode | undefined {
  return node.numberedProperties && String(Number(key)) === key ? node.numberedProperties : node.additionalProperties;
}
