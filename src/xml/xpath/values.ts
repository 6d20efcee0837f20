/** Values on their way into an expression, and out of it. */
import { types } from "node:util";
import { badArgument } from "../../errors.js";
import { library } from "../../libraries.js";
import type { Node } from "../dom/node.js";
import { Tree } from "../dom/tree.js";
import { XPathError } from "./errors.js";
import { FACADE, Pointer } from "./pointers.js";
import type { QueryOptions } from "./types.js";

export function checkedOptions(options: QueryOptions | undefined): Required<QueryOptions> {
  const isRecord = (value: unknown): boolean => typeof value === "object" && value !== null && !Array.isArray(value);
  const { namespaces = {}, variables = {}, ...others } = options ?? {};
  if (!isRecord(options ?? {}) || Object.keys(others).length > 0 || !isRecord(namespaces) || !isRecord(variables)) {
    throw badArgument("The options of an expression are { namespaces, variables }, and each of those is an object.");
  }
  for (const [prefix, namespace] of Object.entries(namespaces)) {
    if (typeof namespace !== "string") throw badArgument(`The namespace of the prefix "${prefix}" must be a string.`);
  }
  return { namespaces, variables };
}

export function sequenceFor(name: string, value: unknown, pointerTo: (node: Node) => Pointer): unknown {
  const items = [value].flat(Number.POSITIVE_INFINITY).filter((item) => item !== null && item !== undefined);
  const converted = items.map((item) => {
    if (["string", "number", "boolean"].includes(typeof item)) return item;
    // fontoxpath asks for an instance of whichever `Date` is the global one now.
    if (types.isDate(item) && !Number.isNaN(item.getTime())) return new Date(item);
    if ((item as Node).$tree instanceof Tree) return pointerTo(item as Node);
    throw badArgument(`The variable $${name} must be a string, number, boolean, valid date, node or array of those.`);
  });
  // Operators such as `to` take no doubles. fontoxpath cuts the integers that it is given to 32 bits.
  const areIntegers = items.every((item) => typeof item === "number" && Object.is(item | 0, item));
  return library("fontoxpath").createTypedValueFactory(areIntegers ? "xs:integer*" : "item()*")(converted, FACADE);
}

/** An item from fontoxpath as a plain value, with something else in the place of each node. */
export function plainValue(item: unknown, forNode: (pointer: Pointer) => unknown): unknown {
  if (item instanceof Pointer) return forNode(item);
  if (typeof item === "function") throw new XPathError("FOTY0013", "A function cannot be a result. Call it");
  if (typeof item !== "object" || item === null || types.isDate(item)) return item;
  if (Array.isArray(item)) return item.map((each) => plainValue(each, forNode));
  if (Object.getPrototypeOf(item) !== Object.prototype) return String(item);
  return Object.fromEntries(Object.entries(item).map(([key, each]) => [key, plainValue(each, forNode)]));
}
