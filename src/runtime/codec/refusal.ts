import { types } from "node:util";
import { OzoneError } from "../../errors.js";
import { propertyStep } from "./paths.js";

const SHOWN_STEPS = 12;

/** Why a value cannot be encoded. It collects the path to the value as it passes up through the containers. */
export class Refusal {
  private readonly steps: string[] = [];

  constructor(
    private readonly reason: string,
    private readonly code: "OZONE_UNSTORABLE" | "OZONE_LIMIT" = "OZONE_UNSTORABLE",
  ) {}

  at(step: string): this {
    this.steps.unshift(step);
    return this;
  }

  /** @param name Names the whole value from the first step of its path, if that is not simply `root + step`. */
  toError(root: string, name?: (firstStep: string) => string): OzoneError {
    const [first = "", ...rest] = this.steps;
    const shown = rest.length > SHOWN_STEPS ? [...rest.slice(0, SHOWN_STEPS - 2), "…", ...rest.slice(-2)] : rest;
    return new OzoneError(this.code, `${name?.(first) ?? root + first}${shown.join("")} ${this.reason}`);
  }
}

/** Adds a step to an error's path, if it has one. */
export function within(error: unknown, step: string): unknown {
  return error instanceof Refusal ? error.at(step) : error;
}

export function unstorable(value: unknown): Refusal {
  if (typeof value !== "object" || value === null) {
    return new Refusal(`is a ${typeof value}, which cannot be stored or sent. Keep data there, or mark it @transient.`);
  }
  if (types.isPromise(value)) {
    return new Refusal("is a Promise, which cannot be stored or sent. Methods of database classes are synchronous.");
  }
  const name: unknown = Object.getPrototypeOf(value)?.constructor?.name;
  const advice = Symbol.iterator in value ? "Spread it into an array" : "Use plain data";
  return new Refusal(
    `is an instance of ${name || "an unnamed class"}, which cannot be stored or sent. ${advice}, or tag a ` +
      "class of your own with @value and run `ozone opp` again.",
  );
}

export function strayProperty(key: string | symbol, kind: string): Refusal {
  return new Refusal(`is ${kind}, which cannot be stored or sent. Use an ordinary property of a plain object.`).at(
    propertyStep(key),
  );
}
