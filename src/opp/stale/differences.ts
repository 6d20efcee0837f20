import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { ts } from "ts-morph";
import type { FieldModel, StoredClassModel } from "../../descriptor/model.js";
import type { Comparison, Origin } from "../../stale/origin.js";
import { Model } from "../classes/index.js";
import { instanceMembersOf, isField } from "../classes/members.js";
import { type Context, createContext } from "../context.js";
import { type Described, describe } from "../describe.js";
import { Diagnostics } from "../diagnostics.js";
import { Locks } from "../locks/index.js";
import { Project } from "../project/index.js";
import { Inputs } from "../project/inputs.js";
import { compilerPath, findSources } from "../project/sources.js";
import { initializersOf } from "./origin.js";

/** The properties that must agree, each with what to say when it does not. */
type Facets<Model> = { readonly [Key in keyof Model]?: (now: Model) => string };

const CLASS_FACETS: Facets<StoredClassModel> = {
  superclass: () => "has another base class",
  renamedFrom: () => "has another @renamedFrom",
};

const FIELD_FACETS: Facets<FieldModel> = {
  transient: ({ transient }) => `is ${transient ? "now" : "no longer"} @transient`,
  renamedFrom: () => "has another @renamedFrom",
  scope: ({ scope }) => `is now ${scope}`,
};

const TYPE_FACETS: Facets<FieldModel> = {
  optional: ({ optional }) => `is ${optional ? "now" : "no longer"} optional`,
  schema: () => "has another type",
};

/** How the stored fields in the sources differ from those in the generated code. Throws if they cannot be read. */
export function differencesOf({ out, origin, classes }: Comparison): string[] {
  const diagnostics = new Diagnostics();
  const inputs = new Inputs();
  const paths = origin.paths.map((path) => resolve(out, path)).filter(existsSync);
  if (paths.length === 0) throw new Error("The paths that opp was given are gone.");
  const project = new Project(findSources(paths, out, inputs, diagnostics), out, inputs.system, diagnostics);
  diagnostics.throwIfFailed();
  // What `opp` would refuse from here on does not hide a difference, and is none by itself.
  const context = createContext(project, diagnostics);
  const description = describe(context, new Model(context), new Locks(context, undefined));
  const current = [...description.classes, ...description.values];
  const seen = Object.entries(origin.files)
    .filter(([path]) => project.userFiles.some(({ fileName }) => fileName === compilerPath(resolve(out, path))))
    .flatMap(([, { names }]) => names);
  return classes.flatMap((before) => {
    const namesakes = current.filter(({ read }) => read.name === before.name);
    const [fewest] = namesakes.map((now) => compare(context, origin, before, now)).sort((a, b) => a.length - b.length);
    return fewest ?? (seen.includes(before.name) ? [`${before.name} is no longer a stored class`] : []);
  });
}

function compare(context: Context, origin: Origin, before: StoredClassModel, now: Described): string[] {
  const descriptor: StoredClassModel = JSON.parse(JSON.stringify(now.descriptor));
  const initializers = new Map(initializersOf(now));
  const labelOf = (field: FieldModel): string => `${before.name}.${field.name}`;

  function changeOf(field: FieldModel, index: number): string | undefined {
    const old = before.fields.find(({ name }) => name === field.name);
    if (!old) return "is new";
    // A program may be deployed without the packages that hold only types.
    const type = now.read.fields[index]?.type;
    const hasType = !field.transient && type && context.contents.of(type).unresolved.length === 0;
    const isSameInitializer = origin.initializers[labelOf(field)] === initializers.get(labelOf(field));
    return (
      changesOf({ ...FIELD_FACETS, ...(hasType && TYPE_FACETS) }, old, field)[0] ??
      (isSameInitializer ? undefined : "has another initializer")
    );
  }

  const changes = [
    ...changesOf(CLASS_FACETS, before, descriptor).map((change) => `${before.name} ${change}`),
    ...before.fields
      .filter((old) => !descriptor.fields.some(({ name }) => name === old.name))
      .map((old) => `${labelOf(old)} is gone`),
    ...descriptor.fields.flatMap((field, index) => {
      const change = changeOf(field, index);
      return change ? [`${labelOf(field)} ${change}`] : [];
    }),
    // `opp` refuses these, so any is new. One would work on a new object, and never be stored.
    ...instanceMembersOf(now.read.declaration).flatMap((member) =>
      isField(member) && ts.isPrivateIdentifier(member.name) ? `${before.name}.${member.name.text} is new` : [],
    ),
  ];
  // Exact types repeat the other changes, and one that is unresolved shows only as a diagnostic.
  if (changes.length > 0 || context.diagnostics.inSourceOrder().length > 0) return changes;
  return (descriptor.exactTypes ?? before.exactTypes ?? [])
    .filter(({ name }) => !isDeepStrictEqual(exactTypeOf(before, name), exactTypeOf(descriptor, name)))
    .map(({ name }) => `${before.name}.${name} has another type`);
}

function exactTypeOf({ exactTypes }: StoredClassModel, field: string): unknown {
  return exactTypes?.find(({ name }) => name === field);
}

function changesOf<Model>(facets: Facets<Model>, before: Model, now: Model): string[] {
  return (Object.keys(facets) as (keyof Model)[]).flatMap((key) =>
    isDeepStrictEqual(before[key], now[key]) ? [] : (facets[key]?.(now) ?? []),
  );
}
