import { type Catalog, type Layout, lastOfSameVersion, layoutAt, versionIn } from "../../catalog/index.js";
import { decodePlain, defineOwn } from "../../codec/index.js";
import type { Field, ObjectType } from "./object-type.js";

/** What an earlier layout of a class stored of one object or value. */
export interface Earlier {
  readonly layout: number;
  /** The values by their names in that layout. */
  readonly values: ReadonlyMap<string, unknown>;
  /** The same, for the hooks. */
  readonly valuesForHooks: ReadonlyMap<string, unknown>;
}

/** Fills an object or a value from an earlier layout, and runs the `onUpgrade` hooks. */
export function migrate(
  catalog: Catalog,
  type: ObjectType,
  earlier: Earlier,
  target: object,
  setField: (field: Field, value: unknown, slot: number) => void,
): void {
  const [from, to] = [layoutAt(catalog, earlier.layout), layoutAt(catalog, type.layout)];
  type.fields.forEach((field, slot) => {
    const oldName = nameIn(from, to.fields[slot]?.id);
    if (oldName === undefined) {
      if (field.initial) setField(field, field.initial(), slot);
    } else if (earlier.values.has(oldName)) setField(field, earlier.values.get(oldName), slot);
  });

  let stored: Record<string, unknown> | undefined;
  type.chain.forEach(({ version, hasUpgradeHook, prototype }, position) => {
    const fromVersion = versionIn(from, to.chain[position]?.classId) ?? version;
    if (fromVersion >= version || !hasUpgradeHook) return;
    stored ??= hookArgument(catalog, earlier, to);
    prototype.onUpgrade?.call(target, stored, fromVersion);
  });
}

/**
 * The fields as the last release of their version would have stored them, so that a hook sees the same whether or not
 * that release happened to load the object. A renamed field is there under its later name too.
 */
function hookArgument(catalog: Catalog, { layout, valuesForHooks }: Earlier, to: Layout): Record<string, unknown> {
  const from = layoutAt(catalog, layout);
  const last = lastOfSameVersion(catalog, layout);
  const stored: Record<string, unknown> = {};
  for (const { id, name, initial } of last.fields) {
    const oldName = nameIn(from, id);
    if (oldName === undefined ? initial === undefined : !valuesForHooks.has(oldName)) continue;
    const value = oldName === undefined ? decodePlain(initial as Buffer) : valuesForHooks.get(oldName);
    defineOwn(stored, name, value);
    for (const alias of [nameIn(to, id), oldName]) {
      if (alias !== undefined && !last.fields.some((field) => field.name === alias)) defineOwn(stored, alias, value);
    }
  }
  return stored;
}

function nameIn(layout: Layout, fieldId: number | undefined): string | undefined {
  return layout.fields.find(({ id }) => id === fieldId)?.name;
}
