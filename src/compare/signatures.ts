import { arityOf } from "../descriptor/arity.js";
import { describeHiddenChange } from "../descriptor/describe-change.js";
import { describeSignature } from "../descriptor/describe-schema.js";
import type { ParameterDescriptor, SignatureDescriptors } from "../descriptor/descriptor.js";
import { undefinedSchema } from "../descriptor/schema.js";
import type { SchemaNode } from "../descriptor/schema-node.js";

/** The argument lists that overloads take, as a union of tuples, so that they compare as any type does. */
export function argumentsSchema(signatures: SignatureDescriptors): SchemaNode {
  const definitions = signatures.flat().flatMap(({ schema }) => Object.entries((schema as SchemaNode).$defs ?? {}));
  return { anyOf: signatures.flatMap(tuplesOf), $defs: Object.fromEntries(definitions) };
}

function tuplesOf(parameters: readonly ParameterDescriptor[]): SchemaNode[] {
  const fixed = parameters.filter(({ rest }) => !rest);
  const prefixItems = fixed.map(({ schema, optional }) => (optional ? { anyOf: [schema, undefinedSchema()] } : schema));
  const rest: SchemaNode = parameters.find((parameter) => parameter.rest)?.schema ?? { maxItems: 0 };
  return (rest.anyOf ?? [rest]).map((tail) => ({
    type: "array",
    prefixItems: [...prefixItems, ...(tail.prefixItems ?? [])],
    items: tail.items,
    suffixItems: tail.suffixItems,
    minItems: tail.minItems ? fixed.length + tail.minItems : arityOf(fixed).fewest,
    maxItems: fixed.length + (tail.maxItems ?? Infinity),
  }));
}

export function describeSignatures(signatures: SignatureDescriptors): string {
  return signatures.map(describeSignature).join(" or ");
}

/** Follows the name of a method: "took (a: string) and now takes (a: number)". */
export function describeRefusedCall(old: readonly ParameterDescriptor[], now: SignatureDescriptors): string {
  const [before, after] = [describeSignatures([old]), describeSignatures(now)];
  const detail = describeHiddenChange(argumentsSchema([old]), argumentsSchema(now), before === after);
  return `took ${before} and now takes ${after}${detail}`;
}
