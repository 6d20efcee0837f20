import { schemaAccepts } from "../../../descriptor/compatibility.js";
import { describeChange } from "../../../descriptor/describe-change.js";
import type { TypeSchema } from "../../../descriptor/model.js";
import { nodesOf } from "../../../descriptor/schema-node.js";
import { hasCode, OzoneError } from "../../../errors.js";
import {
  classAccepts,
  exactTypeOf,
  KEPT_DAYS,
  type Kept,
  type KeptField,
  keptUntil,
  layoutAt,
} from "../../catalog/index.js";
import { defineOwn, instanceMark } from "../../codec/index.js";
import type { StoredRecord } from "../../store/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import type { Keeping, Return } from "../classes/keeping.js";
import type { Field, ObjectType } from "../classes/object-type.js";
import type { Schema } from "../classes/schema.js";
import type { Cell } from "../objects/cell.js";
import type { Write } from "../objects/write.js";
import type { Committed } from "../run/committed.js";
import { openKept } from "../run/kept-values.js";
import { Run } from "../run/run.js";
import { Settlement } from "../run/settlement.js";
import { isAsItStarted } from "../run/starts.js";
import type { Entries } from "../shells/entries.js";

/** Counts of objects, or of instances of a value class. */
export interface RevivalCounts {
  revived: number;
  /** Left alone, as the field has been changed since it came back. */
  changed: number;
  /** Left alone, as the field's type cannot take the kept value. */
  refused: number;
  /** Why the first of those was. */
  refusal?: string;
}

interface Target extends Return {
  readonly type: ObjectType;
  readonly keeping: Keeping;
}

/** One for each field that has come back, and has kept values waiting. */
export function revivalWarnings(schema: Schema): string[] {
  const warnings = new Map<string, string>();
  for (const { type, slot, field, removals } of targetsIn(schema)) {
    const waiting = removals.findLast(({ revived }) => !revived);
    if (waiting === undefined) continue;
    const label = `${type.chain[(type.fields[slot] as Field).owner]?.name}.${field.name}`;
    warnings.set(
      label,
      `${label} was removed and has come back, so it starts from its initializer. Its earlier values are kept until ` +
        `${new Date(keptUntil(waiting)).toISOString()}: \`ozone migrate --revive ${label}\` puts them back.`,
    );
  }
  return [...warnings.values()];
}

/** Puts the kept values of one field back, in a class and its subclasses. */
export class Revival {
  private readonly targets: readonly Target[];
  private readonly valueMarks: readonly Buffer[];

  /** @param label Such as `Task.notes`. */
  constructor(
    private readonly space: Committed,
    private readonly checker: ArgumentChecker,
    readonly label: string,
  ) {
    const [className = "", fieldName] = label.split(/\.(.*)/s);
    this.targets = targetsIn(space.schema).filter(
      ({ type, field }) => type.extends(className) && field.name === fieldName,
    );
    if (this.targets.length === 0) throw nothingToRevive(space.schema, className, fieldName);
    this.valueMarks = this.targets.flatMap(({ type, keeping }) =>
      type.kind === "value" ? instanceMark(keeping.layout) : [],
    );
  }

  get fieldIds(): number[] {
    return this.targets.flatMap(({ removals }) => removals.map(({ id }) => id));
  }

  /** @param record It has been upgraded. */
  writesFor(cell: Cell, record: StoredRecord, counts: RevivalCounts): Write[] {
    const own = this.targets.find(({ type }) => type === cell.type);
    const mayHold = own
      ? record.layout !== own.type.layout
      : this.valueMarks.some((mark) => record.state.includes(mark));
    if (!mayHold) return [];
    const run = new Run(this.space, true);
    run.begin();
    try {
      const instances: [object, Kept][] = [];
      run.decoding.onKept = (instance, kept) => instances.push([instance, kept]);
      run.enter(cell, run.stateOf(cell) ?? []);
      if (own) this.reviveObject(run, own, cell, counts);
      else openAll(run, cell);
      for (const [instance, kept] of instances.splice(0)) this.reviveInstance(run, instance, kept, cell, counts);
      // What comes back is old data, which a strict class never refuses.
      return Settlement.ofAnyTypes(run, undefined, "").writes;
    } finally {
      run.end();
    }
  }

  private reviveObject(run: Run, target: Target, cell: Cell, counts: RevivalCounts): void {
    const kept = openKept(run, target.keeping, cell);
    const chosen = kept && this.take(run, target, kept, openSlot(run, cell, target.slot), cell, counts);
    if (chosen === undefined) return;
    run.assignField(cell, target.slot, chosen.value);
    if (kept?.size === 0) run.assignField(cell, cell.type.fields.length, undefined);
  }

  private reviveInstance(run: Run, instance: object, kept: Kept, holder: Cell, counts: RevivalCounts): void {
    const target = this.targets.find(({ type }) => type === run.space.schema.typeOf(instance));
    if (target === undefined) return;
    const { name } = target.field;
    const chosen = this.take(run, target, kept, Reflect.get(instance, name), holder, counts);
    if (chosen === undefined) return;
    if ("value" in chosen) defineOwn(instance, name, chosen.value);
    else Reflect.deleteProperty(instance, name);
  }

  /** Gives what to put back, if anything, and takes the field out of `kept`. */
  private take(
    run: Run,
    target: Target,
    kept: Kept,
    current: unknown,
    holder: Cell,
    counts: RevivalCounts,
  ): KeptField | undefined {
    const { field, removals } = target;
    const ids = removals.map(({ id }) => id).filter((id) => kept.has(id));
    // A value that was never changed after an earlier return is only what the initializer gave then.
    const id = ids.find((each) => !isAsItStarted(run, kept.get(each)?.value, kept.get(each)?.start)) ?? ids[0];
    if (id === undefined) return undefined;
    if (!isAsItStarted(run, current, kept.get(field.id)?.start)) {
      counts.changed++;
      return undefined;
    }
    const chosen = kept.get(id) as KeptField;
    const misfit = this.misfit(target, id, chosen);
    if (misfit !== undefined) {
      counts.refused++;
      counts.refusal ??= `In ${holder.label} it was stored as ${misfit}.`;
      return undefined;
    }
    for (const each of [field.id, ...ids]) kept.delete(each);
    counts.revived++;
    return chosen;
  }

  /** How the type has changed, if it cannot take the value. */
  private misfit({ type, slot }: Target, id: number, { layout = 0, value }: KeptField): string | undefined {
    const { catalog } = this.space.schema;
    const field = type.fields[slot] as Field;
    const changes = [
      [exactTypeOf(catalog, layout, id), field.exact],
      [layoutAt(catalog, layout).fields.find((each) => each.id === id)?.schema, field.schema],
    ];
    for (const [stored, schema] of changes) {
      if (stored && schema && !this.takes({ ...field, schema }, stored, value))
        return describeChange(stored, schema, "and is now");
    }
    return undefined;
  }

  private takes(field: Field, stored: TypeSchema, value: unknown): boolean {
    const { catalog } = this.space.schema;
    if (schemaAccepts(field.schema, stored, (current, earlier) => classAccepts(catalog, current, earlier))) return true;
    // A number may fit an enum that has changed, and mean another member.
    const isNumbered = (members: object = {}): boolean =>
      Object.values(members).some((each) => typeof each === "number");
    if (nodesOf(stored).some(({ enumMembers }) => isNumbered(enumMembers))) return false;
    try {
      this.checker.compile(this.label, [[field]])([value]);
      return true;
    } catch (error) {
      if (hasCode(error, "OZONE_BAD_ARGUMENT")) return false;
      throw error;
    }
  }
}

function targetsIn({ keepers }: Schema): Target[] {
  return keepers.flatMap((type) => {
    const keeping = type.keeping as Keeping;
    return keeping.returns.map((each) => ({ ...each, type, keeping }));
  });
}

function nothingToRevive(schema: Schema, className: string, fieldName: string | undefined): OzoneError {
  const type = schema.named(className);
  const cause =
    type === undefined
      ? `There is no class ${className}.`
      : type.fields.some(({ name }) => name === fieldName)
        ? `No values of ${className}.${fieldName} are kept. They last for ${KEPT_DAYS} days, or until --purge.`
        : `${className} has no stored field ${fieldName}. Put it back in the class, and run \`ozone opp\` first.`;
  const labels = new Set(targetsIn(schema).map((each) => `${each.type.name}.${each.field.name}`));
  return new OzoneError(
    "OZONE_BAD_ARGUMENT",
    labels.size === 0 ? cause : `${cause} These can be revived: ${[...labels].join(", ")}.`,
  );
}

function openAll(run: Run, cell: Cell): void {
  for (let slot = 0; slot < cell.values.length; slot++) {
    if (!cell.type.fields[slot]?.entries) openSlot(run, cell, slot);
    else {
      const entries = run.openEntries(cell, slot) as Entries<unknown>;
      for (let index = 0; index < entries.length; index++) entries.get(index);
    }
  }
}

function openSlot(run: Run, cell: Cell, slot: number): unknown {
  const value = cell.values[slot];
  return typeof value === "object" && value !== null ? run.openField(cell, slot, value) : value;
}
