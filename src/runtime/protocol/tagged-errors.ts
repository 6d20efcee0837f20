/** Errors of `@value` classes as values: in fields, arguments and results. */
import { OzoneError } from "../../errors.js";
import { defineOwn, Encoder, PLAIN } from "../codec/index.js";
import { substitute } from "./substitute.js";
import { type Describing, isNested, MAX_CAUSES, sendable, withErrorsAsData, withErrorsRevived } from "./thrown.js";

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
  substitute(fields, refuseLookalike);
  // An error within data gets half of the causes that are left.
  return withErrorsAsData(fields, how, 2 * MAX_CAUSES) as object;
}

function refuseLookalike(value: object): undefined {
  if (!isNested(value)) return undefined;
  throw new OzoneError(
    "OZONE_UNSTORABLE",
    "An error's field holds an object whose one key is $error, which would come back as an error. Rename the key.",
  );
}

/** Lets `fill` give a blank error the values from `fieldsOfError`, and hides those that JavaScript hides. */
export function fillError(error: Error, values: readonly unknown[], fill: (values: readonly unknown[]) => void): void {
  fill(withErrorsRevived([...values]) as unknown[]);
  for (const key of ["stack", "message", "cause", ...(error instanceof AggregateError ? ["errors"] : [])]) {
    if (Object.hasOwn(error, key)) Object.defineProperty(error, key, { enumerable: false });
  }
}
