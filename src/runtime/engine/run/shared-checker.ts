import { type ArgumentChecker, loadArgumentChecker } from "../arguments/checker.js";
import type { Field, ObjectType } from "../classes/object-type.js";
import { cellOf } from "../objects/link.js";
import { active } from "../shells/active-run.js";
import { codecOf } from "../shells/call-services.js";

let checker: Promise<ArgumentChecker> | undefined;
let loaded: ArgumentChecker | undefined;

/** One for the process, so that opening another database compiles no schema again. It checks within a run. */
export function sharedChecker(): Promise<ArgumentChecker> {
  checker ??= loadArgumentChecker(
    (value, name) =>
      typeof value === "object" &&
      value !== null &&
      ((cellOf(value)?.type ?? valueType(value))?.extends(name) ?? codecOf(value)?.codec.name === name),
    fieldsOfValue,
  ).then((ready) => (loaded = ready));
  return checker;
}

/** For use within a run, since an engine waits for the checker before it opens. */
export function loadedChecker(): ArgumentChecker {
  return loaded as ArgumentChecker;
}

const allFields = new WeakMap<ObjectType, readonly Field[]>();

function fieldsOfValue(value: object): readonly Field[] | undefined {
  const type = valueType(value);
  if (type && !allFields.has(type)) allFields.set(type, [...type.fields, ...type.transients]);
  return type && allFields.get(type);
}

function valueType(value: object): ObjectType | undefined {
  const type = active.run?.space.schema.typeOf(value);
  return type?.kind === "value" ? type : undefined;
}
