import { hasCode, isError, OzoneError, type OzoneErrorCode } from "../../errors.js";
import { defineOwn, type EncodeContext, Encoder, PLAIN } from "../codec/index.js";
import type { Reply } from "./connection.js";
import { substitute } from "./substitute.js";

/** Something that was thrown, as plain data. */
export type Thrown = { readonly value: unknown } | ThrownError;

interface ThrownError {
  /** The built-in class that it is an instance of. */
  readonly type: string;
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly cause?: Thrown;
  /** Those of an `AggregateError`. */
  readonly errors?: Thrown[];
  readonly properties: Record<string, unknown>;
  /** Those of its properties that are not enumerable. */
  readonly hidden?: string[];
  /** An empty instance of its `@value` class. */
  readonly specimen?: object;
}

/** An error within other data. */
interface Nested {
  readonly $error: ThrownError;
}

interface TaggedClass {
  readonly layout: number;
  readonly transients: readonly { readonly name: string }[];
}

class Specimen {
  constructor(readonly layout: number) {}
}

export interface Describing {
  readonly canSend: (value: unknown) => boolean;
  readonly withStacks: boolean;
  /** Its `@value` class. */
  readonly classOf?: ((error: Error) => TaggedClass | undefined) | undefined;
  /** Whether to leave it to the encoder. */
  readonly staysValue?: (error: Error) => boolean;
}

const ERROR_TYPES = { DOMException, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };
export const MAX_CAUSES = 16;
const MAX_TEXT = 1024 * 1024;

interface FailureOptions {
  readonly context?: EncodeContext;
  readonly aborted?: boolean;
  readonly withStacks?: boolean;
  readonly classOf?: Describing["classOf"];
}

/** The reply for whatever was thrown. Parts of it that cannot be sent are left out, so this cannot fail. */
export function failure(
  error: unknown,
  { context = PLAIN, aborted = false, withStacks = true, classOf }: FailureOptions = {},
): Reply {
  const withSpecimens: EncodeContext = {
    identify: (value) =>
      value instanceof Specimen ? { layout: value.layout, fieldsOf: () => ({}) } : context.identify(value),
  };
  const encode = (value: unknown): Buffer => new Encoder(withSpecimens).encode(value, "The error").toBuffer();
  const canSend = (value: unknown): boolean => sendable(() => encode(value));
  try {
    return { failed: true, aborted, payload: encode(describe(error, { canSend, withStacks, classOf }, MAX_CAUSES)) };
  } catch (reason) {
    const message = `A method threw something that cannot be sent: ${isError(reason) ? reason.message : "?"}`;
    const code = hasCode(reason, "OZONE_LIMIT") ? "OZONE_LIMIT" : "OZONE_UNSTORABLE";
    return failure(new OzoneError(code, message.slice(0, MAX_TEXT)), { aborted });
  }
}

export function sendable(encode: () => unknown): boolean {
  try {
    encode();
    return true;
  } catch {
    return false;
  }
}

function describe(error: unknown, how: Describing, causesLeft: number): Thrown {
  if (!isError(error) || how.staysValue?.(error)) return { value: error };
  const { canSend, withStacks } = how;
  const tagged = how.classOf?.(error);
  const properties: Record<string, unknown> = {};
  const hidden = hiddenKeysOf(error);
  for (const key of [...Object.keys(error), ...hidden]) {
    if (key === "cause" || tagged?.transients.some(({ name }) => name === key)) continue;
    const value = withErrorsAsData(Reflect.get(error, key), how, causesLeft);
    if (canSend(value)) defineOwn(properties, key, value);
  }
  const ours = error instanceof OzoneError;
  const canDescribe = (inner: unknown): boolean => causesLeft > 0 && (isError(inner) || canSend(inner));
  const sendsCause = "cause" in error && canDescribe(error.cause);
  const errors: unknown = isOfType(error, "AggregateError") && Reflect.get(error, "errors");
  return {
    type: ours ? "OzoneError" : (Object.keys(ERROR_TYPES).find((name) => isOfType(error, name)) ?? "Error"),
    name: String(error.name),
    message: String(error.message).slice(0, MAX_TEXT),
    ...(withStacks && !ours && typeof error.stack === "string" && { stack: error.stack.slice(0, MAX_TEXT) }),
    ...(sendsCause && { cause: describe(error.cause, how, causesLeft - 1) }),
    ...(Array.isArray(errors) && {
      errors: errors.filter(canDescribe).map((each) => describe(each, how, causesLeft >> 2)),
    }),
    properties,
    ...(hidden.some((key) => Object.hasOwn(properties, key)) && {
      hidden: hidden.filter((key) => Object.hasOwn(properties, key)),
    }),
    ...(tagged && { specimen: new Specimen(tagged.layout) }),
  };
}

/** Data that a library keeps out of logs, such as zod's `issues`. An underscore marks its internals. */
function hiddenKeysOf(error: Error): string[] {
  const described = ["name", "message", "stack", "cause", ...(isOfType(error, "AggregateError") ? ["errors"] : [])];
  return Object.entries(Object.getOwnPropertyDescriptors(error))
    .filter(([key, each]) => !each.enumerable && "value" in each && !key.startsWith("_") && !described.includes(key))
    .map(([key]) => key);
}

export function withErrorsAsData(value: unknown, how: Describing, causesLeft = MAX_CAUSES): unknown {
  return substitute(value, (inner) =>
    causesLeft > 0 && isError(inner) && !how.staysValue?.(inner)
      ? { $error: describe(inner, how, causesLeft >> 1) }
      : undefined,
  );
}

export function withErrorsRevived(value: unknown): unknown {
  return substitute(value, (inner) => (isNested(inner) ? (revive(inner.$error, true) as Error) : undefined));
}

export function isNested(value: object): value is Nested {
  const inner: Partial<ThrownError> | undefined = Object.getOwnPropertyDescriptor(value, "$error")?.value;
  return typeof inner?.type === "string" && typeof inner.properties === "object" && Object.keys(value).length === 1;
}

/** Goes by names, because each realm has built-in classes of its own. A program's class may share a name. */
function isOfType(error: Error, name: string): boolean {
  let prototype: object | null = Object.getPrototypeOf(error);
  while (prototype !== null && prototype.constructor?.name !== name) prototype = Object.getPrototypeOf(prototype);
  if (prototype === null) return false;
  const isBuiltIn =
    name === "DOMException" || Function.prototype.toString.call(prototype.constructor).includes("[native code]");
  return isBuiltIn || isOfType(prototype as Error, name);
}

/**
 * What to throw on the client.
 *
 * @param isData It may be stored, so a stack that it lacked would make reading it a write.
 */
export function revive(thrown: Thrown, isData = false): unknown {
  if ("value" in thrown) return thrown.value;
  const { name, message, stack, cause, errors, properties, hidden = [], specimen } = thrown;
  const reviveInner = (inner: Thrown): unknown => revive(inner, isData);
  const options = cause && { cause: reviveInner(cause) };
  const error = errors ? new AggregateError(errors.map(reviveInner), message, options) : errorOfType(thrown, options);
  // A client that lacks the class has a plainer specimen.
  if (specimen instanceof error.constructor) Object.setPrototypeOf(error, Object.getPrototypeOf(specimen));
  if (stack !== undefined) error.stack = stack;
  else if (isData && !(error instanceof OzoneError)) Reflect.deleteProperty(error, "stack");
  for (const [key, value] of Object.entries(properties)) defineOwn(error, key, withErrorsRevived(value));
  for (const key of hidden) Object.defineProperty(error, key, { enumerable: false });
  if (error.name !== name) Object.defineProperty(error, "name", { value: name, writable: true, configurable: true });
  return error;
}

function errorOfType({ type, name, message, properties }: ThrownError, options: ErrorOptions | undefined): Error {
  if (type === "OzoneError") return new OzoneError(properties.code as OzoneErrorCode, message, options);
  if (type === "DOMException") return Object.assign(new DOMException(message, name), options);
  const Type = Object.hasOwn(ERROR_TYPES, type)
    ? (ERROR_TYPES[type as keyof typeof ERROR_TYPES] as ErrorConstructor)
    : Error;
  return new Type(message, options);
}
