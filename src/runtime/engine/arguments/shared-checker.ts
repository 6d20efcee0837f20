import type { ObjectType } from "../classes/object-type.js";
import { cellOf } from "../objects/shell.js";
import { active } from "../run/active-run.js";
import { type ArgumentChecker, loadArgumentChecker } from "./checker.js";

let checker: Promise<ArgumentChecker> | undefined;

/** One for the process, so that opening another database compiles no schema again. It checks within a run. */
export function sharedChecker(): Promise<ArgumentChecker> {
  checker ??= loadArgumentChecker(
    (value, name) =>
      typeof value === "object" && value !== null && (cellOf(value)?.type ?? valueType(value))?.extends(name) === true,
    (value) => valueType(value)?.fields,
  );
  return checker;
}

function valueType(value: object): ObjectType | undefined {
  const type = active.run?.space.schema.typeOf(value);
  return type?.kind === "value" ? type : undefined;
}
