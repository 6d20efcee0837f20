/** The parts of `classes.ts` by which a program, or the compiler, notices that it is stale. */
import type { Origin } from "../../stale/origin.js";
import type { Described } from "../describe.js";
import { literal } from "./syntax.js";
import type { TypeNames } from "./type-names.js";

const ORIGIN_COMMENT = "// Opening compares this with the sources, if the program runs them.";
const ORIGIN_BLOCK = new RegExp(`^${ORIGIN_COMMENT}\\n[^]*?;$`, "m");

/** It is to be spread into the registry, where the types of an earlier release would refuse it as a property. */
export function originBlock(name: string, origin: Origin): string {
  const start = `const ${name} = `;
  return `${ORIGIN_COMMENT}\n${start}${literal({ origin }, "", start.length)};`;
}

/** How `opp` was called, and how a type is spelled, do not make its output stale. */
export function withoutOrigin(text: string): string {
  return text.replace(ORIGIN_BLOCK, "");
}

/** Brackets reach private and protected fields too, and `prototype` needs no type arguments. */
export function fieldsBlock(names: TypeNames, all: readonly Described[]): string {
  const lines = all
    .filter(({ read }) => read.fields.length > 0)
    .map(({ read }) => {
      const keys = read.fields.map(({ name }) => JSON.stringify(name)).join(" | ");
      return `  (typeof ${names.ofClass(read, "value")}.prototype)[${keys}],\n`;
    });
  const comment = "// An error here means that a field was renamed or removed. Run `ozone opp` again.";
  return `${comment}\ndeclare const ${names.scope.declare("storedFields")}: [\n${lines.join("")}];`;
}
