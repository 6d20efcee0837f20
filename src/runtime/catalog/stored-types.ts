/** Stored types name classes. This keeps those names true through renames and changes of ancestry. */
import { classesNamedIn, replaceClasses } from "../../descriptor/schema-node.js";
import { type Catalog, type CatalogClass, classAt, layoutAt } from "./catalog.js";

/** When a name passes to another class, stored types take the new name of the one they meant. */
export function followTakenNames(catalog: Catalog, namesBefore: readonly string[]): void {
  const successors = new Map<string, string[]>();
  catalog.classes.forEach(({ name }, index) => {
    if (namesBefore[index] === name) return;
    const meant =
      catalog.classes[namesBefore.lastIndexOf(name)] ??
      catalog.classes.findLast(({ formerNames }) => formerNames.includes(name));
    if (meant && meant.name !== name) successors.set(name, [meant.name]);
  });
  restateTypes(catalog, successors);
}

/**
 * A field of an ancestor's type may hold a class that has now left that ancestor, so its stored type becomes a union.
 *
 * @param chains By class id, the ids in its new chain.
 */
export function widenLostAncestors(
  catalog: Catalog,
  chains: ReadonlyMap<number, readonly number[]>,
  isStored: (classId: number) => boolean,
): void {
  const successors = new Map<string, string[]>();
  const isNamed = (name: string): boolean =>
    [...catalog.layouts.map(({ fields }) => fields), ...catalog.classes.map(({ exactTypes = [] }) => exactTypes)].some(
      (typed) => typed.some(({ schema }) => classesNamedIn(schema).has(name)),
    );
  for (const [classId, chain] of chains) {
    const heir = classAt(catalog, classId);
    if (heir.layout === 0) continue;
    const lost = layoutAt(catalog, heir.layout).chain.filter((link) => !chain.includes(link.classId));
    const ancestors = lost.map((link) => classAt(catalog, link.classId));
    for (const name of ancestors.flatMap((ancestor) => [ancestor.name, ...aliasesOf(catalog, ancestor)])) {
      if (isNamed(name) && isStored(classId)) successors.set(name, [...(successors.get(name) ?? [name]), heir.name]);
    }
  }
  restateTypes(catalog, successors);
}

/** Whether every object of the class that was called `storedName` is one of the class now called `currentName`. */
export function classAccepts(catalog: Catalog, currentName: string, storedName: string): boolean {
  if (currentName === storedName) return true;
  return catalog.classes.some(
    (entry) =>
      (entry.name === storedName || aliasesOf(catalog, entry).includes(storedName)) &&
      ((currentName === "OzoneObject" && entry.kind !== "value") ||
        layoutAt(catalog, entry.layout).chain.some(({ classId }) => classAt(catalog, classId).name === currentName)),
  );
}

function restateTypes({ classes, layouts }: Catalog, successors: ReadonlyMap<string, readonly string[]>): void {
  if (successors.size === 0) return;
  layouts.forEach((layout, index) => {
    const fields = layout.fields.map((field) => ({ ...field, schema: replaceClasses(field.schema, successors) }));
    layouts[index] = { ...layout, fields };
  });
  for (const entry of classes) {
    entry.exactTypes &&= entry.exactTypes.map((each) => ({ ...each, schema: replaceClasses(each.schema, successors) }));
  }
}

/** The former names that still mean this class in stored types, because no other has taken them. */
function aliasesOf(catalog: Catalog, { formerNames }: CatalogClass): string[] {
  return formerNames.filter((former) => !catalog.classes.some(({ name, removed }) => name === former && !removed));
}
