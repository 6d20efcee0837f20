import { OzoneError } from "../errors.js";
import { weightOf } from "../runtime/engine/index.js";
import type { IteratorState } from "./list-iterator.js";

/** A client's views and iterators hold nothing in the database. Each call says how to make them again. */

/** A method that narrows a view, and its arguments. */
export type ViewStep = readonly [method: string, ...bounds: unknown[]];

/** Nested ranges of a list. One that has been checked stays valid when the list shrinks, as it would in a method. */
export type ListWindow = readonly { readonly from: number; readonly to: number; readonly checked: boolean }[];

/** What a call on a range of a list, or on an iterator over one, did. */
export interface ListCall {
  readonly result: unknown;
  readonly growth: number;
  readonly iterator: IteratorState | undefined;
}

export interface PageRequest {
  readonly reverse: boolean;
  /** The last key or index of the previous page. */
  readonly after: unknown;
  /** What came after it then. */
  readonly following: unknown;
  readonly keysOnly: boolean;
}

export interface Page {
  /** Each begins with its key or index. */
  readonly entries: unknown[][];
  /** The key or index of the next entry, if there is one. */
  readonly following?: unknown;
}

const PAGE_ENTRIES = 512;
const PAGE_BYTES = 512 * 1024;
const NARROWING = /^(head|sub|tail)(Map|Set)$/;

export function viewAfter<View extends object>(whole: View, steps: readonly ViewStep[]): View {
  return steps.reduce((view, [method, ...bounds]) => {
    if (!NARROWING.test(method)) throw noSuchMember(method);
    return callView(view, method, bounds) as View;
  }, whole);
}

/** Uses a public member of a view. A method that gives the view itself, for chaining, gives `undefined` here. */
export function callView(view: object, member: string, args: unknown[]): unknown {
  const isPublic = /^[a-z]/.test(member) && member !== "constructor";
  const property = isPublic ? Object.getOwnPropertyDescriptor(Object.getPrototypeOf(view), member) : undefined;
  if (property === undefined) throw noSuchMember(member);
  const result: unknown = Reflect.apply(property.get ?? property.value, view, args);
  return result === view ? undefined : result;
}

export function pageOf(source: Iterable<unknown[]>): Page {
  const entries: unknown[][] = [];
  let bytes = 0;
  for (const entry of source) {
    bytes += weightOf(entry, PAGE_BYTES);
    if (entries.length === PAGE_ENTRIES || (bytes > PAGE_BYTES && entries.length > 0))
      return { entries, following: entry[0] };
    entries.push(entry);
  }
  return { entries };
}

function noSuchMember(member: string): OzoneError {
  return new OzoneError("OZONE_BAD_ARGUMENT", `A view has no member named ${JSON.stringify(member)}.`);
}
