/** What a client that was generated from the old database classes meets in the new ones. */
import { describeChange } from "../descriptor/describe-change.js";
import type { MethodDescriptor } from "../descriptor/descriptor.js";
import { withoutKeyDetail } from "../descriptor/schema-node.js";
import type { Finding, Place } from "../descriptor/validate/index.js";
import { breaking, type DescribedClass, finding, type Owned, typesOfField } from "./release.js";
import { argumentsSchema, describeRefusedCall, describeSignatures } from "./signatures.js";
import type { Succession } from "./succession.js";

/** @param subject The class or the member that breaks. */
export function breaksClients(rule: string, subject: string, place: Place, cause: string, fix: string): Finding {
  return breaking("clients", rule, subject, place, `${cause} ${fix}, or release every client with it.`);
}

export function* clientChanges(succession: Succession): Iterable<Finding> {
  for (const { old, now } of succession.classes) {
    if (old.isValue) continue;
    yield* classChanges(succession, old, now);
    if (now === undefined) continue;
    yield* constructorChanges(succession, old, now);
    yield* methodChanges(succession, old, now);
    yield* publicFieldChanges(succession, old, now);
  }
}

/** Changes to the name or the ancestry of a class that clients know, be it a database class or a value class. */
export function* classChanges(
  succession: Succession,
  old: DescribedClass,
  now: DescribedClass | undefined,
): Iterable<Finding> {
  if (now === undefined) {
    yield breaksClients(
      "class-removed",
      old.name,
      old.place(),
      `${old.name} is gone, and clients know it.`,
      "Keep the class",
    );
    return;
  }
  if (old.name !== now.name) {
    const cause = `${old.name} is now ${now.name}, and clients know it by its old name.`;
    yield breaksClients("class-renamed", old.name, now.place(), cause, "Keep the name");
  }
  const lost = succession.lostAncestors(old, now).join(" or ");
  if (lost === "") return;
  const cause = `${now.name} no longer extends ${lost}, and clients may use it as one.`;
  yield breaksClients("superclass-changed", now.name, now.place("superclass"), cause, "Keep the superclass");
}

function* constructorChanges(succession: Succession, old: DescribedClass, now: DescribedClass): Iterable<Finding> {
  const place = now.place("constructor");
  const taken = argumentsSchema(now.constructors);
  const others = now.strictConstructors ? "refused" : "kept";
  const refused = old.constructors.find((signature) => !succession.takes(taken, argumentsSchema([signature]), others));
  if (refused && now.constructors.length === 0) {
    const cause = `Clients can no longer create ${now.name}: it is abstract, or its constructor is not public.`;
    yield breaksClients("constructor", now.name, place, cause, "Keep a public constructor");
  } else if (refused) {
    const cause = `new ${now.name} ${describeRefusedCall(refused, now.constructors)}.`;
    yield breaksClients("constructor", now.name, place, cause, KEEP_PARAMETERS);
  } else if (withoutKeyDetail(taken) !== withoutKeyDetail(argumentsSchema(old.constructors))) {
    yield finding("safe", "constructor", place, `new ${now.name} now takes ${describeSignatures(now.constructors)}.`);
  }
}

const KEEP_PARAMETERS = "Keep taking the old arguments, with optional parameters or an overload";

function* methodChanges(succession: Succession, old: DescribedClass, now: DescribedClass): Iterable<Finding> {
  const [before, after] = [succession.before.methodsOf(old), succession.after.methodsOf(now)];
  const added = after.filter(({ name }) => !before.some((method) => method.name === name));
  for (const { name, owner } of added) {
    yield finding("safe", "method-added", owner.place({ method: name }), `${owner.name}.${name} is new.`);
  }
  for (const was of before) {
    const method = after.find(({ name }) => name === was.name);
    if (method) yield* signatureChanges(succession, was, method);
    // An override may go if a built-in class has the method.
    if (method || succession.after.types.get(now.name)?.callable.has(was.name)) continue;
    const owner = succession.ownerNow(was.owner, now);
    const twin = added.find((each) => each.owner === owner && hasSameTypes(each, was));
    const fix = twin
      ? `If it is now ${twin.name}, keep a method ${was.name} that calls it`
      : "Keep it as a public method";
    const label = `${owner.name}.${was.name}`;
    yield breaksClients("method-removed", label, owner.place(), `${label} can no longer be called.`, fix);
  }
}

function* signatureChanges(
  succession: Succession,
  was: MethodDescriptor,
  method: Owned<MethodDescriptor>,
): Iterable<Finding> {
  const [label, place] = [`${method.owner.name}.${method.name}`, method.owner.place({ method: method.name })];
  const others = method.strict ? "refused" : "kept";
  const breaks = was.signatures.flatMap((signature, overload) => {
    const sent = argumentsSchema([signature]);
    const chosen = method.signatures.findIndex((each) => succession.takes(argumentsSchema([each]), sent, others));
    const found: Finding[] = [];
    if (chosen < 0) {
      const cause = `${label} ${describeRefusedCall(signature, method.signatures)}.`;
      found.push(breaksClients("parameters", label, place, cause, KEEP_PARAMETERS));
    }
    const [expected, given] = [was.results[overload], method.results[method.results.length === 1 ? 0 : chosen]];
    // Nobody looks at the result of a method that returned nothing.
    if (
      expected &&
      given &&
      expected.schema.jsType !== "undefined" &&
      !succession.gives(given.schema, expected.schema)
    ) {
      const cause = `${label} returned ${describeChange(expected.schema, given.schema, "and now returns")}.`;
      found.push(breaksClients("result", label, place, cause, "Give the new result from a new method"));
    }
    return found;
  });
  yield* breaks;
  if (breaks.length === 0 && !hasSameTypes(was, method))
    yield finding("safe", "signature", place, `${label} has other types, which suit every old call.`);
}

function hasSameTypes(first: MethodDescriptor, second: MethodDescriptor): boolean {
  const typesOf = ({ signatures, results }: MethodDescriptor): unknown => [
    argumentsSchema(signatures),
    results.map(({ schema }) => schema),
  ];
  return withoutKeyDetail(typesOf(first)) === withoutKeyDetail(typesOf(second));
}

/** Clients read public fields with `snapshot`, by name. */
function* publicFieldChanges(succession: Succession, old: DescribedClass, now: DescribedClass): Iterable<Finding> {
  const current = succession.after.fieldsOf(now);
  for (const { old: was, now: successor } of succession.fields(old, now)) {
    if (was.scope !== "public") continue;
    const field = current.find(({ name, scope }) => name === was.name && scope === "public");
    if (field === undefined) {
      const owner = successor?.owner ?? succession.ownerNow(was.owner, now);
      const rule = successor && successor.name !== was.name ? "field-renamed" : "field-removed";
      const cause = `${owner.name}.${was.name} is no longer in snapshots.`;
      yield breaksClients(
        rule,
        `${owner.name}.${was.name}`,
        owner.place(successor && { field: successor.name }),
        cause,
        "Keep it as a public field",
      );
      continue;
    }
    const [before, after] = typesOfField(was, field);
    if (!succession.gives(after, before)) {
      const label = `${field.owner.name}.${field.name}`;
      const cause = `In snapshots, ${label} was ${describeChange(before, after, "and is now")}.`;
      yield breaksClients("field-type", label, field.owner.place({ field: field.name }), cause, "Keep its type");
    }
  }
}
