import { defineOwn } from "../codec/index.js";

const MAX_DEPTH = 32;

/**
 * Puts what `replace` gives in the place of objects, within arrays and plain objects.
 * Only the containers on the way to a replaced object are copied.
 */
export function substitute(root: unknown, replace: (value: object) => object | undefined): unknown {
  const done = new Map<object, object>();
  function visit(value: unknown, depth: number): unknown {
    if (typeof value !== "object" || value === null || depth > MAX_DEPTH) return value;
    if (!done.has(value)) {
      done.set(value, value);
      done.set(value, replace(value) ?? within(value, depth + 1));
    }
    return done.get(value);
  }
  function within(container: object, depth: number): object {
    const prototype: unknown = Object.getPrototypeOf(container);
    if (prototype !== Array.prototype && prototype !== Object.prototype) return container;
    let copy: object | undefined;
    for (const key of Object.keys(container)) {
      const member: unknown = Object.getOwnPropertyDescriptor(container, key)?.value;
      const replaced = visit(member, depth);
      if (Object.is(replaced, member)) continue;
      copy ??= Object.assign(Array.isArray(container) ? new Array(container.length) : {}, container) as object;
      defineOwn(copy, key, replaced);
    }
    return copy ?? container;
  }
  return visit(root, 0);
}
