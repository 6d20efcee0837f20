import { OzoneError } from "../../errors.js";
import { type Finish, OzoneProxy, targetOf } from "../../runtime/client/index.js";
import type { IterationOptions } from "../key-range.js";
import { copyKey } from "../keys.js";
import type { Page, PageRequest, ViewStep } from "../remote-access.js";

/** The members of a collection's proxy that a view of it has too. A view is a local handle, with no identity. */
export type ViewOf<P> = Omit<P, keyof OzoneProxy>;

/** Fetches pages until the last, each resuming after the last key or index of the one before. */
export async function* paged<T>(
  fetch: (request: PageRequest) => Promise<Page>,
  { reverse = false }: IterationOptions,
  pick: (entry: unknown[]) => T,
  keysOnly = false,
): AsyncGenerator<T, undefined> {
  for (let after: unknown, following: unknown, more = true; more; ) {
    const page = await fetch({ reverse, after, following, keysOnly });
    following = page.following;
    more = following !== undefined;
    // Copied first, since the caller may change what it is given.
    if (more) after = copyBound(page.entries.at(-1)?.[0]);
    for (const entry of page.entries) yield pick(entry);
  }
}

/** Values for a bulk operation: any iterable, or a list or set in the same database. */
export type Values<T> = Iterable<T> | (OzoneProxy & AsyncIterable<T>);

export abstract class CollectionProxy extends OzoneProxy {
  /** @internal A collection is sent as a reference, and any other iterable as an array. */
  protected $callWithAll<T>(method: string, values: Values<unknown>): Promise<T> {
    if (Symbol.iterator in Object(values)) return this.$call(method, [[...(values as Iterable<unknown>)]]);
    if (targetOf(values) !== undefined) return this.$call(method, [values]);
    const message = `${method} takes an iterable, a list or a set. For a view or an iterator, first collect its entries in an array.`;
    return Promise.reject(new OzoneError("OZONE_BAD_ARGUMENT", message));
  }
}

/** What the proxies of maps and sets share. */
export abstract class SortedCollectionProxy extends CollectionProxy {
  /** @internal */
  protected $fetchPage(request: PageRequest): Promise<Page> {
    return this.$call("$page", [[], request]);
  }

  /** @internal A view has the methods of `prototype`, and sends each call to the collection with the way to make it. */
  protected $narrowed<View>(prototype: object, step: ViewStep): View {
    const viewAfter = (earlier: ViewStep[], [method, ...bounds]: ViewStep): View => {
      const steps: ViewStep[] = [...earlier, [method, ...bounds.map(copyBound)]];
      return Object.assign(Object.create(prototype), {
        $send: (member: string, args: unknown[], finish?: Finish) =>
          this.$send("$callView", [steps, member, args], finish),
        $fetchPage: (request: PageRequest) => this.$call("$page", [steps, request]),
        $narrowed: (_prototype: object, next: ViewStep) => viewAfter(steps, next),
      });
    };
    return viewAfter([], step);
  }
}

/** On a client, a key's references are proxies. */
function copyBound(key: unknown): unknown {
  if (key instanceof OzoneProxy) return key;
  return Array.isArray(key) ? Array.from(key, copyBound) : copyKey(key);
}
