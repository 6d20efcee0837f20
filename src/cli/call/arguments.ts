import { type ClassLabel, type Json, JsonReader, MalformedValue, type Numbering } from "../../dump/values/index.js";
import { messageOf, OzoneError, UsageError } from "../../errors.js";
import { identityOf, idOf, Reference } from "../../runtime/codec/index.js";
import type { Directory } from "../../runtime/protocol/index.js";
import type { Caller } from "./caller.js";

/** Needs no database, so that a slip is reported before one is opened. */
export function parseArguments(texts: readonly string[]): Json[] {
  return texts.map((text, index) => {
    try {
      return JSON.parse(text) as Json;
    } catch (error) {
      throw new UsageError([`Argument ${index + 1} is not JSON: ${text}`, quotingAdvice(text, error)]);
    }
  });
}

function quotingAdvice(text: string, error: unknown): string {
  if (/^\s*[[{"]/.test(text)) {
    return `${messageOf(error)}. Put keys and strings in double quotes, and the whole in single ones: '{"owner":"Ada"}'`;
  }
  const string = `To pass it as a string, quote it for JSON and for the shell: ${forShell(text)}`;
  const meant = likelyValue(text);
  return meant === undefined ? string : `Did you mean ${forShell(meant)}? ${string}`;
}

function likelyValue(text: string): Json | undefined {
  if (idOf(text) !== undefined) return { $ref: text };
  if (text === "undefined") return { $undefined: true };
  if (/^(NaN|-?Infinity)$/.test(text)) return { $number: text };
  if (/^-?\d+n$/.test(text)) return { $bigint: text.slice(0, -1) };
  return /^\d{4}-\d\d-\d\d(T.*Z)?$/.test(text) ? { $date: text } : undefined;
}

function forShell(json: Json): string {
  return `'${JSON.stringify(json).replaceAll("'", "'\\''")}'`;
}

/** A reference is sent with its class, which nobody need type: a first reading finds the objects to ask about. */
export async function readArguments(args: readonly Json[], caller: Caller): Promise<unknown[]> {
  const { directory } = caller;
  const layout = (name: string): number => layoutOf(name, directory);
  const objects = new Map<number, Reference | undefined>();
  const note = (id: number): Reference => {
    objects.set(id, undefined);
    return new Reference(id, 0);
  };
  read(args, { layout, reference: note });
  for (const id of objects.keys()) objects.set(id, await caller.objectWithId(id));
  return read(args, { layout, reference: (id, label) => objects.get(id) ?? deletedObject(id, label, directory) });
}

function read(args: readonly Json[], numbering: Numbering): unknown[] {
  const reader = new JsonReader(numbering);
  return args.map((json, index) => {
    try {
      return reader.read(json);
    } catch (error) {
      throw error instanceof MalformedValue ? new UsageError(`Argument ${index + 1}: ${error.message}`) : error;
    }
  });
}

function layoutOf(className: string, { values }: Directory): number {
  for (const [layout, { name }] of values) if (name === className) return layout;
  const known = Array.from(values.values(), ({ name }) => name).join(", ") || "none";
  throw new MalformedValue(`The database has no value class named ${className}. Its value classes: ${known}.`);
}

/** A reference to a deleted object may be passed on, if it says its class. */
function deletedObject(id: number, label: Partial<ClassLabel>, { classes }: Directory): Reference {
  const classId = [...classes].find(([, [name]]) => name === label.class)?.[0] ?? label.classId;
  if (classId !== undefined) return new Reference(id, classId);
  throw new OzoneError(
    "OZONE_NOT_FOUND",
    `An argument refers to ${identityOf(id)}, which this database does not have. "ozone dump" lists its objects.`,
  );
}
