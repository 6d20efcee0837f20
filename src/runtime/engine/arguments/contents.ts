/** Checks what is inside a container whose kind is already known to be right. */

import type { Assumptions } from "../../../descriptor/assumptions.js";
import { indexSchemaFor, itemSchemaAt, type SchemaNode } from "../../../descriptor/schema-node.js";
import { mapStep, propertyStep } from "../../codec/index.js";
import { inside, isTag, type Mismatch } from "./mismatch.js";

/** What the check of one argument has seen. Most need no record, so it is made on first use. */
export interface Visit {
  seen?: Assumptions<Mismatch>;
}

export type Check<Value = unknown> = (value: Value, visit: Visit) => Mismatch | undefined;
export type CheckFor = (schema: SchemaNode) => Check;

export interface Property {
  readonly name: string;
  readonly optional: boolean;
  readonly check: Check;
}

/** For a schema that `hasContents`. The check takes only values of that schema's kind. */
export function contentsCheck(node: SchemaNode, checkFor: CheckFor): Check<never> {
  if (node.type === "array") return arrayCheck(node, checkFor);
  if (node.type === "object") return objectCheck(node, checkFor);
  const checkValue = checkFor(node.values ?? {});
  return node.jsType === "Map" ? mapCheck(checkFor(node.keys ?? {}), checkValue) : setCheck(checkValue);
}

export function hasContents(node: SchemaNode): boolean {
  return node.type === "array" || node.type === "object" || node.jsType === "Map" || node.jsType === "Set";
}

function arrayCheck(node: SchemaNode, checkFor: CheckFor): Check<readonly unknown[]> {
  const checkRest = checkFor(node.items ?? {});
  const [prefixLength, suffixLength] = [node.prefixItems?.length ?? 0, node.suffixItems?.length ?? 0];
  return (array, visit) => {
    const restEnd = array.length - suffixLength;
    for (let index = 0; index < array.length; index++) {
      const item = array[index];
      const isRest = index >= prefixLength && index < restEnd;
      if (isRest && item === undefined && !(index in array)) {
        const failure = checkSparseItems(array, index, restEnd, checkRest, visit);
        if (failure) return failure;
        index = restEnd - 1;
        continue;
      }
      const schema = isRest ? undefined : itemSchemaAt(node, index, array.length);
      const failure = (schema ? checkFor(schema) : checkRest)(item, visit);
      if (failure) return inside(`[${index}]`, failure);
    }
    return undefined;
  };
}

/** Takes time by the items that are there, and not by the length. */
function checkSparseItems(
  array: readonly unknown[],
  start: number,
  end: number,
  check: Check,
  visit: Visit,
): Mismatch | undefined {
  for (const key of Object.keys(array)) {
    const index = Number(key);
    const failure = index >= start && index < end && index in array ? check(array[index], visit) : undefined;
    if (failure) return inside(`[${index}]`, failure);
  }
  return undefined;
}

function objectCheck(node: SchemaNode, checkFor: CheckFor): Check<Record<string, unknown>> {
  const declared = node.properties ?? {};
  // Tags go first, so that the wrong member of a union is left at once.
  const properties = Object.entries(declared)
    .sort(([, a], [, b]) => Number(isTag(b)) - Number(isTag(a)))
    .map(([name, schema]) => ({ name, optional: !node.required?.includes(name), check: checkFor(schema) }));
  const checkDeclared = propertiesCheck(properties);
  if (!node.additionalProperties && !node.numberedProperties) return checkDeclared;

  return (object, visit) => {
    for (const key of Object.keys(object)) {
      const schema = Object.hasOwn(declared, key) ? undefined : indexSchemaFor(node, key);
      const failure = schema && checkFor(schema)(object[key], visit);
      if (failure) return inside(propertyStep(key), failure);
    }
    return checkDeclared(object, visit);
  };
}

export function propertiesCheck(properties: readonly Property[]): Check<Record<string, unknown>> {
  // A getter of a value class counts as a property, but the `constructor` that every object inherits does not.
  const steps = properties.map(({ name, optional }, index) => {
    const key = JSON.stringify(name);
    return `value = ${name in Object.prototype ? `!Object.hasOwn(object, ${key}) ? undefined :` : ""} object[${key}];
      ${optional ? "if (value !== undefined)" : ""} if (failure = checks[${index}](value, visit)) return at(${key}, failure);`;
  });
  // With code of its own for each type, V8 sees one kind of object in it.
  return new Function("checks", "at", `return (object, visit) => { let value, failure; ${steps.join("\n")} };`)(
    properties.map(({ check }) => check),
    (name: string, failure: Mismatch) => inside(propertyStep(name), failure),
  );
}

function mapCheck(checkKey: Check, checkValue: Check): Check<ReadonlyMap<unknown, unknown>> {
  return (map, visit) => {
    let position = 0;
    for (const [key, value] of map) {
      const badKey = checkKey(key, visit);
      if (badKey) return inside(`.keys()[${position}]`, badKey);
      const badValue = checkValue(value, visit);
      if (badValue) return inside(mapStep(key, position), badValue);
      position++;
    }
    return undefined;
  };
}

function setCheck(checkValue: Check): Check<ReadonlySet<unknown>> {
  return (set, visit) => {
    let position = 0;
    for (const value of set) {
      const failure = checkValue(value, visit);
      if (failure) return inside(`.values()[${position}]`, failure);
      position++;
    }
    return undefined;
  };
}
