import { types } from "node:util";
import { OzoneError } from "../../errors.js";
import { propertyStep } from "./paths.js";

const SHOWN_STEPS = 12;

/** For objects with a built-in's inner state, which `@value` cannot restore. */
const COPIES: readonly [isKind: (value: object) => boolean, copy: string][] = [
  [types.isMap, "new Map(value)"],
  [types.isSet, "new Set(value)"],
  [Array.isArray, "Array.from(value)"],
  [types.isDate, "new Date(value)"],
  [types.isRegExp, "new RegExp(value)"],
  [types.isAnyArrayBuffer, "Buffer.from(value)"],
  [ArrayBuffer.isView, "Buffer.from(value.buffer, value.byteOffset, value.byteLength)"],
  [types.isBoxedPrimitive, "value.valueOf()"],
];

/** Why a value cannot be encoded or decoded. It collects the path to the value as it passes up through the containers. */
export class Refusal {
  private readonly steps: string[] = [];

  constructor(
    private readonly reason: string,
    private readonly code: "OZONE_UNSTORABLE" | "OZONE_LIMIT" = "OZONE_UNSTORABLE",
    private readonly cause?: unknown,
  ) {}

  at(step: string): this {
    this.steps.unshift(step);
    return this;
  }

  /** @param name Names the whole value from the first step of its path, if that is not simply `root + step`. */
  toError(root: string, name?: (firstStep: string) => string): OzoneError {
    const [first = "", ...rest] = this.steps;
    const shown = rest.length > SHOWN_STEPS ? [...rest.slice(0, SHOWN_STEPS - 2), "…", ...rest.slice(-2)] : rest;
    const message = `${name?.(first) ?? root + first}${shown.join("")} ${this.reason}`;
    return new OzoneError(this.code, message, this.cause === undefined ? undefined : { cause: this.cause });
  }
}

/** Adds a step to an error's path, if it has one. */
export function within(error: unknown, step: string): unknown {
  return error instanceof Refusal ? error.at(step) : error;
}

export function unstorable(value: unknown): Refusal {
  if (typeof value !== "object" || value === null) {
    return new Refusal(
      `is a ${typeof value}, which cannot be stored or sent. Keep data there, or tag the field that holds it @transient.`,
    );
  }
  if (types.isPromise(value)) {
    return new Refusal(
      "is a Promise, which cannot be stored or sent. Await it on the client, and pass the result: methods of database classes are synchronous.",
    );
  }
  return new Refusal(`is an instance of ${classNameOf(value)}, which cannot be stored or sent. ${adviceFor(value)}`);
}

/** The instances of some classes, such as decimal.js's, know their class better than their prototype does. */
export function classNameOf(value: object): string {
  const own: unknown = Object.getOwnPropertyDescriptor(value, "constructor")?.value;
  return (typeof own === "function" ? own : Object.getPrototypeOf(value)?.constructor)?.name || "an unnamed class";
}

function adviceFor(value: object): string {
  const codec = "give its class a codec with defineCodec and run `ozone opp` again";
  const copy = COPIES.find(([isKind]) => isKind(value))?.[1];
  if (copy !== undefined) return `Copy it with ${copy}, or ${codec}.`;
  if (types.isWeakMap(value) || types.isWeakSet(value)) return "Use a Map or a Set.";
  if (Symbol.asyncIterator in value) return "Collect its items in an array, with `for await`.";
  if (Symbol.iterator in value && "next" in value) return "Spread it into an array.";
  const prototype: object = Object.getPrototypeOf(value);
  if (!Object.hasOwn(prototype, "constructor") && !Object.hasOwn(value, "constructor")) {
    return "It inherits from another object: copy what it needs into a plain one.";
  }
  const plain = Symbol.iterator in value ? "Spread it into an array" : "Use plain data";
  return `${plain}, or ${codec}. A class of your own can be tagged @value instead.`;
}

export function strayProperty(key: string | symbol, kind: string): Refusal {
  return new Refusal(`is ${kind}, which cannot be stored or sent. Use an ordinary property of a plain object.`).at(
    propertyStep(key),
  );
}
