import { types } from "node:util";
import type { Ajv } from "ajv";
import type { JsType, SchemaNode } from "../../../descriptor/schema-node.js";

/** Answers for database classes and value classes, by stored name. "OzoneObject" is any database object. */
export type IsInstance = (value: unknown, className: string) => boolean;
export type KindTest = (value: unknown) => boolean;

/** Gives the test for a list of alternatives. Few lists are different, so few are compiled. */
export type KindCompiler = (alternatives: readonly SchemaNode[]) => KindTest;

export async function loadKindCompiler(isInstance: IsInstance): Promise<KindCompiler> {
  const { Ajv } = await import("ajv");
  const ajv = new Ajv({
    meta: false,
    validateSchema: false,
    strict: false,
    messages: false,
    code: { optimize: false },
  });
  addKeywords(ajv, isInstance);

  const compiled = new Map<string, KindTest>();
  return (alternatives) => {
    const kinds = alternatives.map(kindKeywords);
    const key = JSON.stringify(kinds);
    let test = compiled.get(key);
    if (!test) {
      test = ajv.compile(kinds.length > 1 ? { anyOf: kinds } : (kinds[0] ?? false));
      compiled.set(key, test);
    }
    return test;
  };
}

/** Leaves out the keywords that descend: ajv would follow a cycle for ever, and visit each hole of a sparse array. */
function kindKeywords(node: SchemaNode): object {
  const { type, minItems, maxItems, jsType, digits } = node;
  const instanceOf = node.databaseClass ?? node.valueClass;
  const record = type === "object" || undefined;
  return { type, const: node.const, enum: node.enum, minItems, maxItems, jsType, digits, instanceOf, record };
}

function addKeywords(ajv: Ajv, isInstance: IsInstance): void {
  const add = <Setting>(keyword: string, compile: (setting: Setting) => KindTest): void => {
    ajv.addKeyword({ keyword, compile, errors: false });
  };
  add("jsType", jsTypeTest);
  add("digits", (digits: string) => {
    const literal = BigInt(digits);
    return (value) => value === literal;
  });
  add("instanceOf", (className: string) => (value) => isObject(value) && isInstance(value, className));
  add("record", () => (value) => isObject(value) && !isInstance(value, "OzoneObject") && !builtInTypeOf(value));
}

function jsTypeTest(jsType: JsType): KindTest {
  if (jsType === "undefined") return (value) => value === undefined;
  if (jsType === "bigint") return (value) => typeof value === "bigint";
  if (jsType === "object") return isObject;
  if (jsType === "Uint8Array") return types.isUint8Array;
  return (value) => isObject(value) && builtInTypeOf(value) === jsType;
}

export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** Names a date, pattern, map, set or typed array. It reads no property of any other object. */
export function builtInTypeOf(value: object): string | undefined {
  if (Object.getPrototypeOf(value) === Object.prototype) return undefined;
  if (types.isDate(value)) return "Date";
  if (types.isMap(value)) return "Map";
  if (types.isSet(value)) return "Set";
  if (types.isTypedArray(value)) return Buffer.isBuffer(value) ? "Buffer" : value[Symbol.toStringTag];
  return types.isRegExp(value) ? "RegExp" : undefined;
}
