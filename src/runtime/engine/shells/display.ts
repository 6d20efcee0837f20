/** What `console.log` shows of a database object, whose fields are accessors, and of a collection, which is a tree. */

import { type InspectOptionsStylized, inspect } from "node:util";
import { identityOf } from "../../codec/index.js";
import { cellOf } from "../objects/link.js";
import { active } from "./active-run.js";

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** A collection's size, and a built-in container with its first entries. */
export interface Contents {
  readonly size: number;
  first(count: number): object;
}

const underWay = new Set<object>();

/** @param contents Asked only if the object can be used. */
export function displayOf(
  object: object,
  depth: number | null,
  options: InspectOptionsStylized,
  contents?: () => Contents,
): string {
  const { name } = object.constructor;
  const id = cellOf(object)?.id;
  const obstacle = underWay.has(object) ? ", circular" : depth !== null && depth < 0 ? "" : obstacleTo(object);
  if (obstacle !== undefined)
    return options.stylize(`[${name}${id ? ` ${identityOf(id)}` : ""}${obstacle}]`, "special");
  const { size, first } = contents?.() ?? {};
  const standIn = first?.(options.maxArrayLength ?? Number.POSITIVE_INFINITY) ?? {};
  // Node says how many entries it has left out.
  if (size !== undefined && !ArrayBuffer.isView(standIn))
    Object.defineProperty(standIn, Array.isArray(standIn) ? "length" : "size", { value: size });
  const fields = contents && !("identity" in object) ? [] : Object.keys(object).filter((key) => !key.startsWith("$"));
  for (const key of fields) Object.defineProperty(standIn, key, { value: Reflect.get(object, key), enumerable: true });
  underWay.add(object);
  try {
    const body = inspect(standIn, { ...options, depth }).replace(/^(?:Map|Set)\(\d+\) /, "");
    return `${name}${size === undefined ? "" : `(${size})`} ${body}`;
  } finally {
    underWay.delete(object);
  }
}

/** Showing an object must not throw, so this says why it cannot be used. */
function obstacleTo(object: object): string | undefined {
  const cell = cellOf(object);
  if (cell === undefined || cell.run === active.run) return undefined;
  if (!active.run?.owns(cell)) return ", outside its call";
  return active.run.isGone(cell) ? ", deleted" : undefined;
}
