/** Where a value leaves its schema, and how to say so. */

import { describeSchema } from "../../../descriptor/describe-schema.js";
import type { SchemaNode } from "../../../descriptor/schema-node.js";
import { classNameOf, describePrimitive } from "../../codec/index.js";
import { builtInTypeOf, type IsInstance, isObject } from "./kinds.js";

export interface Mismatch {
  /** Steps such as `.name` and `[3]`, from the value that was checked. */
  readonly path: string;
  readonly depth: number;
  readonly expected: SchemaNode;
  readonly found: unknown;
  /** The path ends in a property that `expected`, the type of the object that has it, lacks. */
  readonly isExcess?: boolean;
}

export function mismatch(expected: SchemaNode, found: unknown): Mismatch {
  return { path: "", depth: 0, expected, found };
}

export function excess(owner: SchemaNode, step: string): Mismatch {
  return { path: step, depth: 1, expected: owner, found: undefined, isExcess: true };
}

export function inside(step: string, inner: Mismatch): Mismatch {
  return { ...inner, path: step + inner.path, depth: inner.depth + 1 };
}

/** Of the ways in which the members of a union refused a value, the one that the caller most likely wants to hear. */
export function mostTelling(mismatches: readonly Mismatch[]): Mismatch {
  const best = mismatches.reduce((a, b) => (progress(b) > progress(a) ? b : a));
  const rivals = mismatches
    .filter(({ path, isExcess }) => path === best.path && isExcess === best.isExcess)
    .map(({ expected }) => expected);
  return rivals.length > 1 ? { ...best, expected: { anyOf: rivals.flatMap((node) => node.anyOf ?? [node]) } } : best;
}

/** A wrong tag, such as `kind: "circle"`, says that another member of the union was meant. All else fitted before an excess. */
function progress({ depth, expected, isExcess }: Mismatch): number {
  if (isExcess) return depth + 0.5;
  return depth === 1 && isTag(expected) ? 0.5 : depth;
}

export function isTag(schema: SchemaNode): boolean {
  return schema.const !== undefined || schema.enum?.length === 1;
}

export function describeMismatch({ path, expected, found, isExcess }: Mismatch, isInstance: IsInstance): string {
  const shortPath = path.length > 200 ? `${path.slice(0, 100)}…${path.slice(-100)}` : path;
  if (isExcess) return `${shortPath} is not a property of ${describeSchema(expected)}`;
  const wantsReference = (expected.anyOf ?? [expected]).some((node) => node.databaseClass !== undefined);
  const actual =
    isObject(found) && isInstance(found, "OzoneObject")
      ? `a database object${wantsReference ? " of another class" : ""}`
      : describeValue(found);
  return `${shortPath} must be ${describeSchema(expected)}, but is ${actual}`;
}

function describeValue(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === "function") return "a function";
  if (!isObject(value)) return `the ${typeof value} ${describePrimitive(value)}`;
  if (Array.isArray(value)) return `an array of length ${value.length}`;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return "a plain object";
  return `an instance of ${builtInTypeOf(value) ?? classNameOf(value)}`;
}
