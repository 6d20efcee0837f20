import { describeSchema, describeSignature } from "../../descriptor/describe-schema.js";
import { OzoneError } from "../../errors.js";
import { type Catalog, classAt, versionIn } from "../../runtime/catalog/index.js";
import { quoted } from "../display/text.js";
import type { ClassSummary, ClassView } from "../views.js";

const BUILT_IN = /^(\$Node|Ozone(List|TreeMap|TreeSet|Blob|Xml[A-Z]\w+))$/;

export function classSummaries(catalog: Catalog): ClassSummary[] {
  return catalog.classes.map(({ name, kind, removed }, index) => ({
    classId: index + 1,
    name,
    kind,
    builtIn: BUILT_IN.test(name),
    removed,
  }));
}

/** @param which A class's id, or its name. A class that was removed may share that with a later one, which wins. */
export function classView(catalog: Catalog, which: number | string): ClassView {
  const all = classSummaries(catalog);
  const matching = all.filter(({ classId, name, kind }) => kind !== "part" && (which === classId || which === name));
  const summary = matching.find(({ removed }) => !removed) ?? matching.at(-1);
  if (summary === undefined)
    throw new OzoneError("OZONE_NOT_FOUND", `There is no class ${quoted(String(which))}. The overview lists them.`);
  const entry = classAt(catalog, summary.classId);
  const layout = catalog.layouts[entry.layout - 1];
  const ancestors = (layout?.chain.slice(0, -1) ?? []).flatMap(({ classId }) => all[classId - 1] ?? []).reverse();

  const methods = new Map<string, ClassView["methods"][number]>();
  for (const { classId, name: declaredBy } of [summary, ...ancestors]) {
    for (const { name, getter, signatures, lock, readonly = false } of classAt(catalog, classId).methods) {
      if (name.startsWith("$") || methods.has(name)) continue;
      methods.set(name, {
        name,
        signatures: getter ? [] : signatures.map(describeSignature),
        lock,
        readonly,
        declaredBy,
      });
    }
  }
  return {
    ...summary,
    version: (layout && versionIn(layout, summary.classId)) ?? 1,
    formerNames: entry.formerNames,
    ancestors,
    fields: (layout?.fields ?? [])
      .filter(({ name }) => !name.startsWith("$"))
      .map(({ name, scope, schema }) => ({ name, scope, type: describeSchema(schema) })),
    methods: [...methods.values()],
  };
}
