/** Errors of `@value` classes as values: in fields, arguments and results. */
import { defineOwn, Encoder, PLAIN } from "../codec/index.js";
import { type Describing, sendable, withErrorsAsData, withErrorsRevived } from "./thrown.js";

export function isErrorClass({ prototype }: { readonly prototype: object }): boolean {
  return prototype instanceof Error;
}

/** A genuine error with no properties, made without running the constructor of its class. */
export function blankError(prototype: object): Error {
  const error = new Error();
  Reflect.deleteProperty(error, "stack");
  return Object.setPrototypeOf(error, prototype);
}

/** Its own properties as a plain object. Errors in them that are not tagged go as they would if they were thrown. */
export function fieldsOfError(error: object, isTagged: (error: Error) => boolean, withStacks = true): object {
  const how: Describing = {
    canSend: (value) => sendable(() => new Encoder(PLAIN).encode(value, "")),
    withStacks,
    staysValue: isTagged,
  };
  const fields = {};
  for (const key of Object.getOwnPropertyNames(error)) {
    if (key !== "stack" || withStacks) defineOwn(fields, key, Reflect.get(error, key));
  }
  return withErrorsAsData(fields, how) as object;
}

/** Lets `fill` give a blank error the values from `fieldsOfError`, and hides those that JavaScript hides. */
export function fillError(error: Error, values: readonly unknown[], fill: (values: readonly unknown[]) => void): void {
  fill(withErrorsRevived([...values]) as unknown[]);
  for (const key of ["stack", "message", "cause", ...(error instanceof AggregateError ? ["errors"] : [])]) {
    if (Object.hasOwn(error, key)) Object.defineProperty(error, key, { enumerable: false });
  }
}
