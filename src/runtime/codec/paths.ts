/** The steps of a path into a value, as a message shows them. */
import { isIdentifier } from "../../descriptor/describe-schema.js";

export function propertyStep(key: string | symbol): string {
  return typeof key === "string" && isIdentifier(key) ? `.${key}` : `[${describePrimitive(key)}]`;
}

/** To the value of a map's entry. */
export function mapStep(key: unknown, position: number): string {
  return typeof key === "object" && key !== null ? `.values()[${position}]` : `.get(${describePrimitive(key)})`;
}

export function describePrimitive(value: unknown): string {
  if (typeof value === "string") return quote(value);
  return Object.is(value, -0) ? "-0" : `${String(value)}${typeof value === "bigint" ? "n" : ""}`;
}

function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
