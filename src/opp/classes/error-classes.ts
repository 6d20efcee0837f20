/** What sets a value class that extends `Error` apart. */
import type { ts } from "ts-morph";
import type { FieldDescriptor } from "../../descriptor/descriptor.js";
import type { Context } from "../context.js";
import { schemaOf } from "../types/schemas.js";
import { ancestorsOf, type StoredClass } from "./catalog.js";
import type { ReadClass } from "./model.js";

const BUILT_IN = /^(?:Aggregate|Eval|Range|Reference|Syntax|Type|URI)?Error$/;

export function isBuiltInError({ project }: Pick<Context, "project">, type: ts.Type | undefined): boolean {
  const symbol = type?.getSymbol();
  return BUILT_IN.test(symbol?.name ?? "") && project.isStandard(symbol);
}

export function isErrorClass(context: Context, stored: StoredClass): boolean {
  return isBuiltInError(context, (ancestorsOf(stored).at(-1) ?? stored).baseType);
}

/** What a class gets from a built-in error counts as its fields, so that upgrades, dumps and checks know of it. */
export function builtInErrorFields(context: Context, read: ReadClass): FieldDescriptor[] {
  if (!isBuiltInError(context, read.baseType)) return [];
  const text = { type: "string", schema: schemaOf(context, context.checker.getStringType()) };
  const anything = { type: "unknown", schema: {} };
  const isAggregate = read.baseType?.getSymbol()?.name === "AggregateError";
  return Object.entries({
    stack: text,
    message: text,
    cause: anything,
    name: text,
    ...(isAggregate && { errors: anything }),
  })
    .filter(([name]) => !read.fields.some((field) => field.name === name))
    .map(([name, typed]) => ({ name, scope: "public", ...typed, optional: true }));
}
