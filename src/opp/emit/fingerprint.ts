import { createHash } from "node:crypto";
import type { SignatureDescriptors, ValueClassDescriptor } from "../../descriptor/descriptor.js";
import { withoutKeyDetail } from "../../descriptor/schema-node.js";
import type { ReadClass } from "../classes/model.js";
import type { Description } from "../describe.js";

/** The version of the agreement between generated code and "ozone-db/codegen". */
export const CODE_FORMAT = 1;
/** Only for a file that is strict or has codecs, so that the first release refuses no other. */
export const LATER_CODE_FORMAT = 2;

/** A hash of what a client depends on. Bodies, private fields, lock levels and the order of members leave it alone. */
export function fingerprintOf(description: Description, clientValues: readonly ReadClass[]): string {
  const classes = description.classes.map(({ descriptor }) => [
    outline(descriptor, false),
    signatures(descriptor.constructors),
    byName(descriptor.methods).map((method) => [
      method.name,
      signatures(method.signatures),
      method.results.map((result) => result.schema),
    ]),
  ]);
  const values = description.values
    .filter(({ read }) => clientValues.includes(read))
    .map(({ descriptor }) => outline(descriptor, true));
  return createHash("sha256")
    .update(withoutKeyDetail([classes, values]))
    .digest("hex")
    .slice(0, 16);
}

function outline({ name, superclass, fields }: ValueClassDescriptor, isSentWhole: boolean): unknown {
  const sent = fields.filter((field) => !field.transient && (isSentWhole || field.scope === "public"));
  return [name, superclass, byName(sent).map((field) => [field.name, field.schema])];
}

function signatures(all: SignatureDescriptors): unknown {
  return all.map((parameters) => parameters.map(({ schema, optional, rest }) => [schema, optional, rest]));
}

function byName<T extends { readonly name: string }>(members: readonly T[]): T[] {
  return members.toSorted((a, b) => (a.name < b.name ? -1 : 1));
}
