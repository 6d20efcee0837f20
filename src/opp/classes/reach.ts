/** Which classes can be stored or sent, going by the declared types. */
import type { ts } from "ts-morph";
import type { Context } from "../context.js";
import type { StoredClass } from "./catalog.js";
import { hasTag } from "./comments.js";
import { isErrorClass } from "./error-classes.js";
import type { ReadClass } from "./model.js";
import type { Use } from "./uses.js";

/** The value classes that a use names, and their subclasses, but not a sibling that merely shares a base. */
export function valuesNamedBy({ catalog, contents }: Context, use: Use): StoredClass[] {
  return [...contents.of(use.type).classes].flatMap((stored) => {
    if (stored.kind !== "value") return [];
    const isOwnBase = use.role === "base" && stored.symbol === use.type.getSymbol();
    return [stored, ...(isOwnBase ? [] : catalog.descendantsOf(stored))];
  });
}

/** Those of them that fit the type arguments too: a subclass of `Result<Failure>` is no `Result<User>`. */
export function valuesHeldBy(context: Context, use: Use): StoredClass[] {
  const { checker, contents } = context;
  const { classes, instances, typeParameters } = contents.of(use.type);
  const fits = ({ type }: StoredClass, declared: ts.Type): boolean =>
    checker.isTypeAssignableTo(type, declared) || typeParameters.size > 0 || type.typeParameters !== undefined;
  return valuesNamedBy(context, use).filter((each) => classes.has(each) || instances.some((type) => fits(each, type)));
}

/**
 * The classes that are value classes only through their base, that would be refused, and that nothing can hold.
 * They are left out, so that tagging a common base asks nothing of the subclasses that the database never meets.
 */
export function spareClasses(
  context: Context,
  all: readonly ReadClass[],
  usesOf: (stored: StoredClass) => readonly Use[],
): ReadClass[] {
  const isRefused = (read: ReadClass): boolean =>
    context.diagnostics.hasErrorIn(read.declaration) ||
    all.some((other) => other !== read && other.name.toLowerCase() === read.name.toLowerCase());
  // An error can be thrown, whatever the signatures say.
  const isHeir = (read: ReadClass): boolean =>
    read.kind === "value" &&
    read.base !== undefined &&
    !hasTag(read.declaration, "value") &&
    !isErrorClass(context, read);
  const doubtful = all.filter((read) => isHeir(read) && isRefused(read));
  if (doubtful.length === 0) return [];
  const needed = new Set(all.filter((read) => !doubtful.includes(read)).map(({ stored }) => stored));
  for (const stored of needed) {
    for (const held of usesOf(stored).flatMap((use) => valuesHeldBy(context, use))) needed.add(held);
  }
  return doubtful.filter(({ stored }) => !needed.has(stored));
}
