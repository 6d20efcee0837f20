/** A value class travels whole, private fields too, and is never upgraded on its way to or from a client. */
import { describeChange } from "../descriptor/describe-change.js";
import type { TypeSchema } from "../descriptor/model.js";
import { classesNamedIn, nodesOf } from "../descriptor/schema-node.js";
import type { Finding } from "../descriptor/validate/index.js";
import { breaksClients, classChanges } from "./clients.js";
import { type DescribedClass, type Release, typesOfField } from "./release.js";
import type { Succession } from "./succession.js";

interface Travel {
  readonly isSent: boolean;
  readonly isReceived: boolean;
}

export function* sentValueChanges(succession: Succession): Iterable<Finding> {
  const { before, after } = succession;
  const { sent, received } = travellingValues(before);
  for (const { old, now } of succession.classes) {
    const travel = { isSent: sent.has(old), isReceived: received.has(old) };
    if (!travel.isSent && !travel.isReceived) continue;
    yield* classChanges(succession, old, now);
    if (now) yield* fieldChanges(succession, old, now, travel);
  }
  for (const added of succession.addedClasses) {
    const lineage = after.lineage(added.name);
    const base = [...received].find(({ name }) => lineage.includes(succession.newName(name)));
    if (base === undefined || added.abstract) continue;
    const cause = `${added.name} is a new kind of ${base.name}, which clients receive, and they lack its class.`;
    yield breaksClients("class-added", added.name, added.place(), cause, "Return none to them");
  }
}

function* fieldChanges(
  succession: Succession,
  old: DescribedClass,
  now: DescribedClass,
  { isSent, isReceived }: Travel,
): Iterable<Finding> {
  const current = succession.after.fieldsOf(now);
  const pairs = succession.fields(old, now);
  for (const { old: was, now: successor } of pairs) {
    const field = current.find(({ name }) => name === was.name);
    if (field === undefined) {
      const owner = successor?.owner ?? succession.ownerNow(was.owner, now);
      const label = `${owner.name}.${was.name}`;
      const cause = `${label} is gone, and clients ${isSent ? "send" : "expect"} it.`;
      const place = owner.place(successor && { field: successor.name });
      yield breaksClients(successor ? "field-renamed" : "field-removed", label, place, cause, "Keep the field");
      continue;
    }
    const [before, after] = typesOfField(was, field);
    if ((isSent && !succession.takes(after, before)) || (isReceived && !succession.gives(after, before))) {
      const label = `${field.owner.name}.${field.name}`;
      const cause = `Clients know ${label} as ${describeChange(before, after, "and it is now")}.`;
      yield breaksClients("field-type", label, field.owner.place({ field: field.name }), cause, "Keep its type");
    }
  }
  for (const { name, optional, owner } of isSent ? current : []) {
    if (optional || pairs.some((pair) => pair.old.name === name || pair.now?.name === name)) continue;
    const cause = `${owner.name}.${name} is new and required, and clients send values without it.`;
    yield breaksClients(
      "field-added",
      `${owner.name}.${name}`,
      owner.place({ field: name }),
      cause,
      "Make it optional",
    );
  }
}

/** The value classes that public members name, by the way that they go. */
function travellingValues(release: Release): { sent: Set<DescribedClass>; received: Set<DescribedClass> } {
  const classes = [...release.classes.values()].filter(({ isValue }) => !isValue);
  const methods = classes.flatMap((each) => each.methods);
  const schemasOf = (typed: readonly { schema: TypeSchema }[]): TypeSchema[] => typed.map(({ schema }) => schema);
  const inward = schemasOf(
    [...classes.flatMap((each) => each.constructors), ...methods.flatMap((each) => each.signatures)].flat(),
  );
  const outward = schemasOf([
    ...methods.flatMap((each) => each.results),
    ...classes.flatMap((each) => each.fields.filter(({ scope }) => scope === "public")),
  ]);
  // A client that holds a collection both reads and writes its contents.
  const contents = [...inward, ...outward].flatMap(nodesOf).filter((node) => node.databaseClass !== undefined);
  return { sent: valuesIn(release, [...inward, ...contents]), received: valuesIn(release, [...outward, ...contents]) };
}

function valuesIn(release: Release, schemas: readonly TypeSchema[]): Set<DescribedClass> {
  const values = [...release.classes.values()].filter(({ isValue }) => isValue);
  const names = new Set(schemas.flatMap((schema) => [...classesNamedIn(schema)]));
  const found = new Set<DescribedClass>();
  for (const name of names) {
    for (const value of values.filter((each) => release.lineage(each.name).includes(name))) {
      found.add(value);
      for (const { schema } of release.fieldsOf(value)) for (const inner of classesNamedIn(schema)) names.add(inner);
    }
  }
  return found;
}
