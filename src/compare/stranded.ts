/** A property of a plain object that looks renamed. The database takes that, and its stored values stay out of sight. */
import { type PropertyChange, propertyChanges } from "../descriptor/property-changes.js";
import type { Finding } from "../descriptor/validate/index.js";
import { labelOf } from "../runtime/catalog/index.js";
import { type DescribedClass, finding } from "./release.js";
import type { Succession } from "./succession.js";

export function* strandedProperties(
  succession: Succession,
  old: DescribedClass,
  now: DescribedClass,
): Iterable<Finding> {
  const [was, type] = [succession.before.types.get(old.name), succession.after.types.get(now.name)];
  if (!was || !type) return;
  const lastUpgraded = type.chain.findLastIndex(
    ({ name, version, hasUpgradeHook }) =>
      hasUpgradeHook && was.chain.some((link) => succession.newName(link.name) === name && link.version < version),
  );
  for (const before of was.fields) {
    const field = type.fields.find(({ name }) => name === succession.newFieldName(old, before.name));
    if (field === undefined || field.owner <= lastUpgraded) continue;
    const reported = new Set<string>();
    // What the field's declaration shows is reported where it is declared, and the rest at this class.
    const declarer = succession.after.classes.get(type.chain[field.owner]?.name ?? "") ?? now;
    for (const [key, owner] of [
      ["schema", declarer],
      ["exact", now],
    ] as const) {
      const [from, to] = [before[key], field[key]];
      if (!from || !to) continue;
      for (const { gone, added } of renames(propertyChanges(from, to, succession.classAccepts))) {
        const paths = (label: string, changes: PropertyChange[]): string =>
          changes.map((change) => label + change.owner + change.step).join(", ");
        if (reported.has(paths("", gone))) continue;
        reported.add(paths("", gone));
        const label = labelOf(owner.name, field);
        const message =
          `${paths(label, gone)} went and ${paths(label, added)} came. Stored values stay under the old name, where ` +
          "nothing reads them. If that is a rename, raise schemaVersion and move them in onUpgrade.";
        yield finding(
          "warning",
          "property-renamed",
          owner.place(field.entries ? "superclass" : { field: field.name }),
          message,
        );
      }
    }
  }
}

/** For each object that loses properties: those that come to it, and those of the same names that come elsewhere. */
function renames({ gone, added }: ReturnType<typeof propertyChanges>): ReturnType<typeof propertyChanges>[] {
  return [...new Set(gone.map(({ owner }) => owner))]
    .map((owner) => {
      const lost = gone.filter((each) => each.owner === owner);
      return {
        gone: lost,
        added: added.filter((each) => each.owner === owner || lost.some(({ step }) => step === each.step)),
      };
    })
    .filter((rename) => rename.added.length > 0);
}
