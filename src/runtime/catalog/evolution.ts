import { isCodec } from "../../descriptor/codecs.js";
import { schemaAccepts } from "../../descriptor/compatibility.js";
import { describeChange } from "../../descriptor/describe-change.js";
import type { TypeSchema } from "../../descriptor/model.js";
import {
  type Catalog,
  type CatalogClass,
  classAt,
  type Layout,
  type LayoutField,
  layoutAt,
  sameVersions,
  versionIn,
} from "./catalog.js";
import type { DeclaredClass, DeclaredField } from "./declared-class.js";
import { exactTypeOf } from "./exact-types.js";
import { comesBackAs, isStillKept } from "./removed-fields.js";
import { classAccepts } from "./stored-types.js";

/** The rules for changing a class. They give the reasons why a change would strand stored data. */

export interface Refusal {
  readonly rule: "version-lowered" | "field-added" | "field-type" | "undeclared-rename" | "class-removed";
  /** The class of what is stored. */
  readonly className: string;
  /** The class that declares the version or the field: that one, or an ancestor. */
  readonly owner: string;
  readonly field?: string;
  readonly cause: string;
  readonly fix: string;
}

/** Why objects in the layout `storedId` cannot be read by the class, whose own layout is `current`. */
export function unreadable(catalog: Catalog, declared: DeclaredClass, current: Layout, storedId: number): Refusal[] {
  const stored = layoutAt(catalog, storedId);
  const problems: Refusal[] = [];
  let lastUpgraded = -1;
  let lastRaised = -1;
  declared.chain.forEach(({ name, version, hasUpgradeHook }, position) => {
    const storedVersion = versionIn(stored, current.chain[position]?.classId) ?? version;
    if (storedVersion < version) lastRaised = position;
    if (storedVersion < version && hasUpgradeHook) lastUpgraded = position;
    if (storedVersion <= version) return;
    problems.push({
      rule: "version-lowered",
      className: declared.name,
      owner: name,
      cause: `${name} has schemaVersion ${version}, but the database holds objects of version ${storedVersion}.`,
      fix: "Use the newer classes: a version never goes down.",
    });
  });
  if (isCodec(stored) !== isCodec(current)) {
    const { name } = declared;
    const [was, now] = isCodec(stored) ? ["codec", "value class"] : ["value class", "codec"];
    const cause = `The database holds values of the ${was} ${name}, which is now a ${now}.`;
    const fix = `Keep the ${was} while any are stored, and give the ${now} another name.`;
    problems.push({ rule: "field-type", className: name, owner: name, cause, fix });
  }
  if (problems.length > 0) return problems;

  const remedy = ({ owner }: DeclaredField, verb: string): string =>
    owner <= lastRaised
      ? `${verb} it in ${declared.chain[lastRaised]?.name}.onUpgrade: schemaVersion was raised, but there is no such hook`
      : `raise schemaVersion and ${verb} it in onUpgrade`;
  declared.fields.forEach((field, slot) => {
    // A hook may set the fields of its own class and the inherited ones.
    if (field.owner <= lastUpgraded) return;
    const label = `${declared.name}.${field.name}`;
    const before = stored.fields.find(({ id }) => id === current.fields[slot]?.id);
    if (before === undefined && !field.optional && !field.hasInitial) {
      problems.push({
        rule: "field-added",
        ...placeOf(declared, field),
        cause: `${label} is new, and stored objects have no value for it.`,
        fix: hasKeptValues(catalog, current, slot)
          ? "It was removed earlier, and its values are still kept. Make it optional or give it an initializer that " +
            `needs no constructor, and run \`ozone migrate --revive ${label}\`. After that it can be as it is now.`
          : `Make it optional, give it an initializer that needs no constructor, or ${remedy(field, "set")}.`,
      });
    }
    const exactChange = before && breakingChange(catalog, exactTypeOf(catalog, storedId, before.id), field.exact);
    const change = exactChange ?? breakingChange(catalog, before?.schema, field.schema);
    if (change === undefined) return;
    problems.push({
      rule: "field-type",
      ...placeOf(declared, field),
      ...(exactChange && !field.entries && { owner: declared.name }),
      cause: `${labelOf(declared.name, field)} was stored as ${change}.`,
      fix: `Keep a type that takes every stored value, or ${remedy(field, "convert")}.`,
    });
  });
  return problems;
}

function hasKeptValues(catalog: Catalog, { classId, fields }: Layout, slot: number): boolean {
  const { removedFields = [] } = classAt(catalog, classId);
  return removedFields.some((removed) => isStillKept(removed) && comesBackAs(removed, fields[slot] as LayoutField));
}

function breakingChange(catalog: Catalog, before?: TypeSchema, now?: TypeSchema): string | undefined {
  if (!before || !now || schemaAccepts(now, before, (a, b) => classAccepts(catalog, a, b))) return undefined;
  return describeChange(before, now, "and is now");
}

/** For messages: `Shop.stock`, and for a collection's entries `Sizes[]` or `Sizes[key]`. */
export function labelOf(className: string, { name, entries }: Pick<DeclaredField, "name" | "entries">): string {
  return entries ? `${className}[${name === "$keys" ? "key" : ""}]` : `${className}.${name}`;
}

/** Why one step from `previous` to `current` looks like a rename that nobody declared. */
export function undeclaredRenames(declared: DeclaredClass, current: Layout, previous: Layout): Refusal[] {
  if (!sameVersions(current, previous)) return [];
  const only = (here: Layout, there: Layout): string[] =>
    here.fields.filter((field) => !there.fields.some(({ id }) => id === field.id)).map(({ name }) => name);
  const [removed, added] = [only(previous, current), only(current, previous)];
  const firstAdded = declared.fields.find(({ name }) => name === added[0]);
  if (removed.length === 0 || firstAdded === undefined) return [];
  const labels = (names: string[]): string => names.map((name) => `${declared.name}.${name}`).join(", ");
  return [
    {
      rule: "undeclared-rename",
      ...placeOf(declared, firstAdded),
      cause: `${labels(removed)} went and ${labels(added)} came, and renames are never guessed.`,
      fix: `Tag the new field with \`@renamedFrom ${removed[0]}\` to keep the values, or raise schemaVersion to leave them behind.`,
    },
  ];
}

export function missingCodec({ name }: CatalogClass): Refusal {
  return {
    rule: "class-removed",
    className: name,
    owner: name,
    cause: `The database holds values of the codec ${name}, which is not among these classes.`,
    fix:
      "Keep the codec, under that name and tagged @codec, while any are stored. " +
      "If only removed fields hold them, run `ozone migrate --purge`.",
  };
}

export function missingClass({ name, kind }: CatalogClass): Refusal {
  const letGo =
    kind === "value"
      ? "take the values out of the objects that hold them"
      : `delete the objects that \`ozone inspect <db> --class ${name}\` lists, or drop the references and names that lead to them`;
  return {
    rule: "class-removed",
    className: name,
    owner: name,
    cause: `The database holds ${kind === "value" ? "values" : "objects"} of class ${name}, which is not among these classes.`,
    fix:
      `If it was renamed, tag the new class with \`@renamedFrom ${name}\`. Otherwise run \`ozone gc <db>\`, which needs ` +
      `no classes and removes what nothing refers to. If some remain, put the class back, run \`ozone opp <sources>\`, and ${letGo}. ` +
      "Then run `ozone migrate --purge <db>`, which drops the kept values of all removed fields, and `ozone gc <db>`. " +
      "After that the class can go.",
  };
}

function placeOf({ name, chain }: DeclaredClass, field: DeclaredField): Pick<Refusal, "className" | "owner" | "field"> {
  return { className: name, owner: chain[field.owner]?.name ?? name, field: field.name };
}
