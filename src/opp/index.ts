/** `ozone opp`: reads database classes, and writes their proxies, their registry and their descriptors. */
import { join, resolve } from "node:path";
import type { ts } from "ts-morph";
import { hintAtErrors } from "./classes/error-hints.js";
import { Model } from "./classes/index.js";
import { warnOfLostTransients } from "./classes/transients.js";
import { type Context, createContext } from "./context.js";
import { describe } from "./describe.js";
import { type Diagnostic, Diagnostics } from "./diagnostics.js";
import { emitFiles } from "./emit/index.js";
import { withoutOrigin } from "./emit/stale-guards.js";
import { Locks } from "./locks/index.js";
import { lostFields } from "./lost-fields.js";
import { applyChanges, isStrictOutput, planChanges } from "./output.js";
import { PACKAGE_NAME, Project } from "./project/index.js";
import { Inputs } from "./project/inputs.js";
import { compilerPath, findSources, rootOf } from "./project/sources.js";
import { originOf } from "./stale/origin.js";
import { DEFAULT_FOLDER } from "./stamp.js";

export { type Diagnostic, GenerationError } from "./diagnostics.js";
export type { Inputs } from "./project/inputs.js";
export { watch } from "./watch.js";

export interface GenerateOptions {
  /** Source files and folders. */
  readonly paths: readonly string[];
  readonly out?: string | undefined;
  /** Methods whose names match get the lock level WRITE. */
  readonly pattern?: RegExp | undefined;
  /** Every method, constructor and class is strict. */
  readonly strict?: boolean | undefined;
  /** Write nothing: only say what would change. */
  readonly check?: boolean | undefined;
}

export interface GenerateResult {
  /** The output folder, as an absolute path. */
  readonly out: string;
  /** The stored names of the database classes. */
  readonly classes: readonly string[];
  /** Files below `out` that were missing or out of date. */
  readonly changed: readonly string[];
  /** Descriptors below `out` whose classes are gone. */
  readonly removed: readonly string[];
  /** The earlier output was generated with `strict`, and this is not. */
  readonly dropsStrict: boolean;
  /** The stored fields, as `Class.field`, that the earlier output had and this one lacks. */
  readonly lostFields: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/** Throws a `GenerationError` with all diagnostics, and writes nothing, if any of them is an error. */
export function generate(options: GenerateOptions, inputs: Inputs = new Inputs()): GenerateResult {
  const diagnostics = new Diagnostics();
  const out = resolve(options.out ?? join(rootOf(options.paths), DEFAULT_FOLDER));
  const sources = findSources(options.paths, out, inputs, diagnostics);
  const { context, model } = readModel(new Project(sources, out, inputs.system, diagnostics), diagnostics);
  hintAtErrors(context, model);
  warnOfLostTransients(context, model);
  diagnostics.throwIfFailed();
  if (model.classes.length === 0) {
    const fix = `Export a class that extends OzoneObject from "${PACKAGE_NAME}", or name the folder that has one.`;
    diagnostics.report("noClasses", undefined, `No database class was found in ${options.paths.join(", ")}.`, fix);
    diagnostics.throwIfFailed();
  }

  const description = describe(context, model, new Locks(context, options.pattern), options.strict === true);
  const files = emitFiles(context, model, description, originOf(context, description, options));
  const changes = planChanges(out, files, diagnostics, options.check ? withoutOrigin : undefined);
  const dropsStrict = !options.strict && isStrictOutput(out);
  const lost = lostFields(out, files, changes);
  try {
    diagnostics.throwIfFailed();
    if (!options.check) applyChanges(out, changes);
  } finally {
    for (const name of [".", ...files.keys()]) inputs.refresh(compilerPath(join(out, name)));
  }
  return {
    out,
    classes: model.classes.map((each) => each.name),
    changed: [...changes.write.keys()],
    removed: changes.remove,
    dropsStrict,
    lostFields: lost,
    warnings: diagnostics.inSourceOrder(),
  };
}

/** Where a class lacks its `@value`, reads on as if it had one, so that one run shows the faults behind it too. */
function readModel(
  project: Project,
  diagnostics: Diagnostics,
  assumed: ts.Symbol[] = [],
): { context: Context; model: Model } {
  const context = createContext(project, diagnostics, assumed);
  const model = new Model(context);
  const more = model.untagged.filter((symbol) => !assumed.includes(symbol));
  return more.length > 0 ? readModel(project, diagnostics, [...assumed, ...more]) : { context, model };
}
