import type { ParameterModel } from "./model.js";

/** How many arguments a call may have. */
export function arityOf(parameters: readonly ParameterModel[]): { fewest: number; most: number } {
  // TypeScript lets a caller leave out a last parameter of type `void`.
  const isNeeded = ({ optional, rest, schema }: ParameterModel): boolean =>
    !optional && !rest && schema.jsType !== "undefined";
  return {
    fewest: parameters.findLastIndex(isNeeded) + 1,
    most: parameters.at(-1)?.rest ? Infinity : parameters.length,
  };
}
