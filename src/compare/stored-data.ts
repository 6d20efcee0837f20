/** What the engine would refuse, what it would accept at a risk, and the changes to stored data that are safe. */
import { isDeepStrictEqual } from "node:util";
import { describeChange } from "../descriptor/describe-change.js";
import { placeOf } from "../descriptor/validate/finding.js";
import type { Finding, Member } from "../descriptor/validate/index.js";
import { KEPT_DAYS, type Refusal } from "../runtime/catalog/index.js";
import { breaking, type DescribedClass, finding } from "./release.js";
import { strandedProperties } from "./stranded.js";
import type { Succession } from "./succession.js";

export function* storedDataChanges(succession: Succession): Iterable<Finding> {
  const { refusals, after } = succession;
  for (const refusal of refusals) yield refused(succession, refusal);
  for (const added of succession.addedClasses)
    yield finding("safe", "class-added", added.place(), `${added.name} is new.`);
  for (const described of after.classes.values()) {
    if (!after.hasUnknownBase(described)) continue;
    const message = `${described.superclass} has no descriptor here, so what ${described.name} inherits was not compared. Name its folder too.`;
    yield finding("warning", "superclass-unknown", described.place("superclass"), message);
  }
  // Until a refusal is settled, no change to that class or its ancestors can be called safe.
  const unsettled = new Set(refusals.flatMap(({ className }) => after.lineage(className)));
  for (const { old, now } of succession.classes) {
    if (now === undefined) continue;
    yield* risks(old, now);
    const stranded = [...strandedProperties(succession, old, now)];
    yield* stranded;
    const isAtRisk = (change: Finding): boolean =>
      change.rule === "field-type" && stranded.some((warning) => placeOf(warning) === placeOf(change));
    if (unsettled.has(now.name)) continue;
    for (const [owner, change] of safeChanges(succession, old, now))
      if (!unsettled.has(owner.name) && !isAtRisk(change)) yield change;
  }
}

function refused({ before, after }: Succession, { rule, className, owner, field, cause, fix }: Refusal): Finding {
  const release = rule === "class-removed" ? before : after;
  const member: Member | undefined =
    rule === "version-lowered" ? "schemaVersion" : field === undefined ? undefined : { field };
  // A built-in class has no descriptor, so its fields are refused where it is extended.
  const place =
    release.classes.get(owner)?.place(member) ?? (release.classes.get(className) as DescribedClass).place("superclass");
  const subject = (release.classes.has(owner) ? owner : className) + (field === undefined ? "" : `.${field}`);
  return breaking("data", rule, subject, place, `${cause} ${fix}`);
}

function* risks(old: DescribedClass, now: DescribedClass): Iterable<Finding> {
  if (old.hasUpgradeHook && !now.hasUpgradeHook && versionOf(old) > 1) {
    const message =
      `${now.name} has lost its onUpgrade. Objects are upgraded only when they are loaded, so some may still be older ` +
      `than version ${versionOf(old)}. Keep the hook unless none is.`;
    yield finding("warning", "hook-removed", now.place("schemaVersion"), message);
  }
}

function* safeChanges(
  succession: Succession,
  old: DescribedClass,
  now: DescribedClass,
): Iterable<[owner: DescribedClass, change: Finding]> {
  if (old.name !== now.name)
    yield [now, finding("safe", "class-renamed", now.place(), `${old.name} is now ${now.name}.`)];
  if (versionOf(now) > versionOf(old)) {
    const hook = now.hasUpgradeHook ? "onUpgrade converts it" : "it has no onUpgrade, so nothing is converted";
    const message = `${now.name} goes from version ${versionOf(old)} to ${versionOf(now)}, and ${hook}.`;
    yield [now, finding("safe", "version-raised", now.place("schemaVersion"), message)];
  }

  const pairs = succession.fields(old, now);
  for (const { old: was, now: field } of pairs) {
    if (field === undefined) {
      const owner = succession.ownerNow(was.owner, now);
      const message = `${owner.name}.${was.name} is no longer stored. Its values are kept for ${KEPT_DAYS} days, and then dropped.`;
      yield [owner, finding("safe", "field-removed", owner.place(), message)];
      continue;
    }
    const [label, place] = [`${field.owner.name}.${field.name}`, field.owner.place({ field: field.name })];
    if (was.name !== field.name)
      yield [field.owner, finding("safe", "field-renamed", place, `${label} reads what was stored as ${was.name}.`)];
    if (!isDeepStrictEqual(was.schema, field.schema)) {
      yield [
        field.owner,
        finding("safe", "field-type", place, `${label} was ${describeChange(was.schema, field.schema, "and is now")}.`),
      ];
    }
  }
  for (const { name, owner } of succession.after.fieldsOf(now)) {
    if (pairs.some((pair) => pair.now?.name === name)) continue;
    yield [owner, finding("safe", "field-added", owner.place({ field: name }), `${owner.name}.${name} is new.`)];
  }
}

function versionOf({ schemaVersion = 1 }: DescribedClass): number {
  return schemaVersion;
}
