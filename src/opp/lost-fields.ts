import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type DescriptorFile, Release } from "../compare/release.js";
import { Succession } from "../compare/succession.js";
import { DESCRIPTOR_SUFFIX } from "../descriptor/dtd.js";
import { type Changes, DESCRIPTOR_FOLDER } from "./output.js";

/** The stored fields, as `Class.field`, that the descriptors in `out` have and the new ones lack. */
export function lostFields(out: string, files: ReadonlyMap<string, string>, { write, remove }: Changes): string[] {
  const isDescriptor = (name: string): boolean => name.endsWith(DESCRIPTOR_SUFFIX);
  const replaced = [...write.keys(), ...remove].filter((name) => isDescriptor(name) && existsSync(join(out, name)));
  if (replaced.length === 0) return [];
  try {
    const before = readdirSync(join(out, DESCRIPTOR_FOLDER))
      .map((name) => `${DESCRIPTOR_FOLDER}/${name}`)
      .filter((file) => isDescriptor(file) && (files.has(file) || remove.includes(file)))
      .map((file): DescriptorFile => ({ file, bytes: readFileSync(join(out, file)) }));
    const after = [...files].flatMap(([file, text]) => (isDescriptor(file) ? { file, bytes: Buffer.from(text) } : []));
    const succession = new Succession(new Release(before), new Release(after));
    const labels = succession.classes.flatMap(({ old, now }) =>
      (now ? succession.fields(old, now) : [])
        .filter((field) => field.now === undefined)
        .map((field) => `${succession.ownerNow(field.old.owner, now ?? old).name}.${field.old.name}`),
    );
    return [...new Set(labels)];
  } catch {
    // The earlier descriptors are damaged, perhaps by a merge, and are about to be replaced.
    return [];
  }
}
