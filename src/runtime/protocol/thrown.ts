import { hasCode, isError, OzoneError, type OzoneErrorCode } from "../../errors.js";
import { defineOwn, type EncodeContext, Encoder, PLAIN } from "../codec/index.js";
import type { Reply } from "./connection.js";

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
}

const ERROR_TYPES = { DOMException, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError };
const MAX_CAUSES = 16;
const MAX_TEXT = 1024 * 1024;

interface FailureOptions {
  readonly context?: EncodeContext;
  readonly aborted?: boolean;
  readonly withStacks?: boolean;
}

/** The reply for whatever was thrown. Parts of it that cannot be sent are left out, so this cannot fail. */
export function failure(
  error: unknown,
  { context = PLAIN, aborted = false, withStacks = true }: FailureOptions = {},
): Reply {
  const encode = (value: unknown): Buffer => new Encoder(context).encode(value, "The error").toBuffer();
  const canSend = (value: unknown): boolean => {
    try {
      encode(value);
      return true;
    } catch {
      return false;
    }
  };
  try {
    return { failed: true, aborted, payload: encode(describe(error, canSend, withStacks, MAX_CAUSES)) };
  } catch (reason) {
    const message = `A method threw something that cannot be sent: ${isError(reason) ? reason.message : "?"}`;
    const code = hasCode(reason, "OZONE_LIMIT") ? "OZONE_LIMIT" : "OZONE_UNSTORABLE";
    return failure(new OzoneError(code, message.slice(0, MAX_TEXT)), { aborted });
  }
}

function describe(
  error: unknown,
  canSend: (value: unknown) => boolean,
  withStacks: boolean,
  causesLeft: number,
): Thrown {
  if (!isError(error)) return { value: error };
  const properties: Record<string, unknown> = {};
  for (const key of Object.keys(error)) {
    const value: unknown = Reflect.get(error, key);
    if (key !== "cause" && canSend(value)) defineOwn(properties, key, value);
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
    ...(sendsCause && { cause: describe(error.cause, canSend, withStacks, causesLeft - 1) }),
    ...(Array.isArray(errors) && {
      errors: errors.filter(canDescribe).map((each) => describe(each, canSend, withStacks, causesLeft >> 2)),
    }),
    properties,
  };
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

/** What to throw on the client. */
export function revive(thrown: Thrown): unknown {
  if ("value" in thrown) return thrown.value;
  const { name, message, stack, cause, errors, properties } = thrown;
  const options = cause && { cause: revive(cause) };
  const error = errors ? new AggregateError(errors.map(revive), message, options) : errorOfType(thrown, options);
  if (error.name !== name) Object.defineProperty(error, "name", { value: name, writable: true, configurable: true });
  if (stack !== undefined) error.stack = stack;
  for (const [key, value] of Object.entries(properties)) defineOwn(error, key, value);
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
