/// <reference types="node" preserve="true" />
/** What generated code imports. Programs import from "ozone-db" instead. */

import { callSites } from "./call-stack.js";
import { COLLECTION_CLASSES } from "./collections/index.js";
import { OzoneError } from "./errors.js";
import { type ProxyFamily, registerFamily } from "./runtime/client/index.js";
import type { Codec } from "./runtime/codec/index.js";
import {
  BUILT_IN_VALUES,
  badClasses,
  type ClassDefinition,
  type Classes,
  definitionOfCodec,
  guardMethods,
  type ValueDefinition,
} from "./runtime/engine/index.js";
import { isErrorClass } from "./runtime/protocol/index.js";
import { type Origin, stalenessCheck } from "./stale/index.js";
import { XML_CLASSES } from "./xml/definitions.js";

export { OzoneBlobProxy, OzoneListProxy, OzoneTreeMapProxy, OzoneTreeSetProxy } from "./collections/index.js";
export { OzoneProxy } from "./runtime/client/index.js";
export type { Classes } from "./runtime/engine/index.js";

/** Format 2 has codecs, or strict methods or classes, which the first release would leave out. */
const GENERATED_FORMATS = [1, 2];

interface Generated {
  /** The version of the generated code's shape. */
  readonly format: number;
  readonly fingerprint: string;
  /** @internal Absent in code from the first release. */
  readonly origin?: Origin;
  /** By the name that each had when the code was generated. */
  readonly codecs?: Readonly<Record<string, Codec>>;
}

/** Makes the registry that `classes.ts` exports: the program's classes, and Ozone's own. */
export function defineClasses(
  generated: Generated & { readonly classes: readonly ClassDefinition[]; readonly values: readonly ValueDefinition[] },
): Classes {
  requireKnownFormat(generated);
  const { fingerprint, classes, values, origin } = generated;
  for (const definition of [...classes, ...values]) requireCurrent(definition);
  guardMethods(classes);
  // `proxies.ts` lacks an error whose module loads a database class. This program has loaded it anyway.
  const errors = values
    .filter((each) => !each.codec && isErrorClass(each.class))
    .map((each) => [each.name, each.class]);
  if (errors.length > 0) registerFamily({ fingerprint, proxies: {}, values: Object.fromEntries(errors) });
  const script = callSites(1, defineClasses)[0]?.getFileName();
  const requireFresh = origin && script && stalenessCheck(script, origin, [...classes, ...values]);
  const all = [...COLLECTION_CLASSES, ...XML_CLASSES, ...classes];
  const allValues = [...values, ...codecsOf(generated).map(definitionOfCodec), ...BUILT_IN_VALUES];
  return { fingerprint, classes: all, values: allValues, ...(requireFresh && { requireFresh }) };
}

/** Makes the classes of a `proxies.ts` known to every connection in the process. */
export function defineProxies(generated: Generated & ProxyFamily): void {
  requireKnownFormat(generated);
  codecsOf(generated);
  registerFamily(generated);
}

/** For the `super` call in a proxy's constructor, which exists for its signature and never completes. */
export function noArguments<T extends unknown[]>(): T {
  return [] as unknown[] as T;
}

/** Throws if they have changed since `opp` ran. */
function codecsOf({ codecs = {} }: Generated): Codec[] {
  return Object.entries(codecs).map(([name, codec]) => {
    if (codec?.name === name) return codec;
    throw badClasses(`the codec ${name} is ${codec ? `now named ${codec.name}` : "no longer exported by its module"}`);
  });
}

function requireKnownFormat({ format }: Generated): void {
  if (GENERATED_FORMATS.includes(format)) return;
  throw new OzoneError(
    "OZONE_SCHEMA",
    `The generated code is in format ${format}, from a newer release of Ozone. Upgrade ozone-db, or run \`ozone opp\` again.`,
  );
}

/** Notices the changes since `opp` ran that show on the class itself, compiled or not. Its fields do not. */
function requireCurrent({ name, class: type, schemaVersion = 1 }: ValueDefinition): void {
  // Only an ES module that Node links fails on a missing export.
  if (typeof type !== "function") throw badClasses(`${name} is no longer exported by its module`);
  // Objects of the new version would be stored under the old number, and later be upgraded as if they were old.
  const declared: unknown = Object.getOwnPropertyDescriptor(type, "schemaVersion")?.value ?? schemaVersion;
  if (declared !== schemaVersion) {
    throw badClasses(`${name} has schemaVersion ${declared}, but the generated code has ${schemaVersion}`);
  }
}
