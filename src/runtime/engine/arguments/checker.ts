/** Checks the arguments of a call from outside, and the fields of strict classes, against the types that `opp` found. */

import { arityOf } from "../../../descriptor/arity.js";
import { describeSignature } from "../../../descriptor/describe-schema.js";
import type { ParameterModel, Signatures } from "../../../descriptor/model.js";
import { OzoneError } from "../../../errors.js";
import { CheckCompiler, type CheckedField, type FieldsOfValue, type Subject } from "./checks.js";
import type { Check, Visit } from "./contents.js";
import { type IsInstance, loadKindCompiler } from "./kinds.js";
import { describeMismatch, type Mismatch } from "./mismatch.js";

export interface ArgumentChecker {
  /**
   * Gives a function that throws `OZONE_BAD_ARGUMENT` unless the arguments fit one of the signatures. It changes no
   * argument and reads no property of a database object. The `label` opens its messages: "Bank.transfer".
   */
  compile(label: string, signatures: Signatures, isStrict?: boolean): (args: unknown[]) => void;
  compileField(field: CheckedField): FieldCheck;
}

/** Gives the words that follow the field's name, if its type forbids the value: ".tags[0] must be string, but …". */
export type FieldCheck = (value: unknown) => string | undefined;

/** Why a signature does not fit: the number of arguments, or one of them. */
type Refusal = "count" | { readonly position: number; readonly name: string; readonly mismatch: Mismatch };

/** Loads ajv. Without `fieldsOfValue`, an instance of a value class is taken on its class alone. */
export async function loadArgumentChecker(
  isInstance: IsInstance,
  fieldsOfValue?: FieldsOfValue,
): Promise<ArgumentChecker> {
  const compileKind = await loadKindCompiler(isInstance);
  const compilerFor = (subject: Subject): CheckCompiler => new CheckCompiler(compileKind, fieldsOfValue, subject);
  const [loose, strict, forFields] = [compilerFor("argument"), compilerFor("strict"), compilerFor("field")];
  return {
    compileField(field) {
      const check = forFields.compileField(field);
      return (value) => {
        const mismatch = field.optional && value === undefined ? undefined : runCheck(check, value);
        return mismatch && describeMismatch(mismatch, isInstance);
      };
    },
    compile(label, signatures, isStrict) {
      const compiler = isStrict ? strict : loose;
      const overloads = signatures.map((parameters) => compileSignature(parameters, compiler));
      return (args) => {
        let closest: Refusal = "count";
        for (const overload of overloads) {
          const refusal = overload(args);
          if (!refusal) return;
          if (isCloser(refusal, closest)) closest = refusal;
        }
        throw new OzoneError("OZONE_BAD_ARGUMENT", explain(label, signatures, args.length, closest, isInstance));
      };
    },
  };
}

function compileSignature(
  parameters: readonly ParameterModel[],
  compiler: CheckCompiler,
): (args: readonly unknown[]) => Refusal | undefined {
  const { fewest, most } = arityOf(parameters);
  const checks = parameters.map(({ name, optional, rest, schema }, position) => {
    return { name, optional, rest, position, check: compiler.compile(schema) };
  });
  return (args) => {
    if (args.length < fewest || args.length > most) return "count";
    for (const { name, optional, rest, position, check } of checks) {
      const value = rest ? args.slice(position) : args[position];
      const mismatch = optional && value === undefined ? undefined : runCheck(check, value);
      if (mismatch) return { position, name, mismatch };
    }
    return undefined;
  };
}

function runCheck(check: Check, value: unknown): Mismatch | undefined {
  const visit: Visit = {};
  let mismatch = check(value, visit);
  while (!mismatch && visit.seen?.confirm() === false) mismatch = check(value, visit);
  return mismatch;
}

function isCloser(refusal: Refusal, best: Refusal): boolean {
  if (refusal === "count" || best === "count") return best === "count";
  return (refusal.position - best.position || refusal.mismatch.depth - best.mismatch.depth) > 0;
}

function explain(
  label: string,
  signatures: Signatures,
  count: number,
  refusal: Refusal,
  isInstance: IsInstance,
): string {
  const [parameters] = signatures;
  if (!parameters) return `${label} cannot be called from outside the database: it is abstract or not public.`;
  const usage = `It takes ${signatures.map(describeSignature).join(" or ")}.`;
  if (refusal !== "count") {
    const problem = `${label}: argument ${refusal.name}${describeMismatch(refusal.mismatch, isInstance)}.`;
    return signatures.length > 1 ? `${problem} ${usage}` : problem;
  }
  const given = `${count} argument${count === 1 ? "" : "s"}`;
  if (signatures.length > 1) return `${label}: no overload takes ${given}. ${usage}`;
  const missing = parameters.slice(count).find((parameter) => !parameter.optional);
  const problem = missing ? `too few arguments, ${missing.name} is missing` : "too many arguments";
  return `${label}: ${problem} (got ${count}). ${usage}`;
}
