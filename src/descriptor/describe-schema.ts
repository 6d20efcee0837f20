import { URL_CODEC_NAME } from "./codecs.js";
import type { ParameterModel, TypeSchema } from "./model.js";
import type { SchemaNode } from "./schema-node.js";

const MAX_DEPTH = 3;
const MAX_MEMBERS = 8;

/** A short text like TypeScript's, for messages. A recursive type shows as its name, and what is long is cut. */
export function describeSchema(schema: TypeSchema): string {
  return describe(schema, 0);
}

export function describeSignature(parameters: readonly ParameterModel[]): string {
  const described = parameters.map(
    ({ name, optional, rest, schema }) =>
      `${rest ? "..." : ""}${name}${optional ? "?" : ""}: ${describeSchema(schema)}`,
  );
  return `(${described.join(", ")})`;
}

export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
}

function describe(node: SchemaNode, depth: number): string {
  if (node.$ref !== undefined) return definitionName(node.$ref);
  if (node.not) return "never";
  if (node.anyOf) return shortList(unionMembers(node.anyOf, depth), " | ");
  if (node.enumName !== undefined) return node.enumName;
  if (node.enum) return describe({ anyOf: node.enum.map((value) => ({ const: value })) }, depth);
  if (node.const !== undefined) return JSON.stringify(node.const);
  if (node.digits !== undefined) return `${node.digits}n`;
  if (node.type === "array") return depth < MAX_DEPTH ? describeArray(node, depth + 1) : "[…]";
  if (node.type === "object") return depth < MAX_DEPTH ? describeObject(node, depth + 1) : "{…}";

  if (node.valueClass === URL_CODEC_NAME) return "URL";
  const name = node.type ?? node.jsType ?? node.databaseClass ?? node.valueClass ?? "unknown";
  const typeArguments = node.typeArguments ?? [node.keys, node.values].filter((argument) => argument !== undefined);
  if (typeArguments.length === 0) return name;
  return `${name}<${depth < MAX_DEPTH ? typeArguments.map((type) => describe(type, depth + 1)).join(", ") : "…"}>`;
}

/** `null` and `undefined` come last, where people write them. */
function unionMembers(members: readonly SchemaNode[], depth: number): string[] {
  const rank = (text: string): number => ["null", "undefined"].indexOf(text);
  return [...new Set(members.map((member) => describe(member, depth)))].sort((a, b) => rank(a) - rank(b));
}

function describeArray(node: SchemaNode, depth: number): string {
  const operand = (item: SchemaNode): string =>
    (item.anyOf?.length ?? 0) > 1 ? `(${describe(item, depth)})` : describe(item, depth);
  if (!node.prefixItems) return `${operand(node.items ?? {})}[]`;

  const prefix = node.prefixItems.map((item, index) => {
    if (index < (node.minItems ?? 0)) return describe(item, depth);
    return `${operand({ anyOf: (item.anyOf ?? [item]).filter((member) => member.jsType !== "undefined") })}?`;
  });
  const rest = node.items ? [`...${operand(node.items)}[]`] : [];
  const suffix = (node.suffixItems ?? []).map((item) => describe(item, depth));
  return `[${shortList([...prefix, ...rest, ...suffix], ", ")}]`;
}

function describeObject(node: SchemaNode, depth: number): string {
  const members = Object.entries(node.properties ?? {}).map(([name, schema]) => {
    const key = isIdentifier(name) ? name : JSON.stringify(name);
    return `${key}${node.required?.includes(name) ? "" : "?"}: ${describe(schema, depth)}`;
  });
  if (node.additionalProperties) members.push(`[key: string]: ${describe(node.additionalProperties, depth)}`);
  if (node.numberedProperties) members.push(`[key: number]: ${describe(node.numberedProperties, depth)}`);
  return members.length > 0 ? `{ ${shortList(members, "; ")} }` : "{}";
}

function shortList(members: readonly string[], separator: string): string {
  return (members.length > MAX_MEMBERS ? [...members.slice(0, MAX_MEMBERS), "…"] : members).join(separator);
}

function definitionName(pointer: string): string {
  return decodeURIComponent(pointer.slice("#/$defs/".length)).replaceAll("~1", "/").replaceAll("~0", "~");
}
