import { COLLECTION_CLASSES } from "../collections/index.js";
import type {
  ClassDescriptor,
  FieldDescriptor,
  MethodDescriptor,
  ValueClassDescriptor,
} from "../descriptor/descriptor.js";
import type { TypeSchema } from "../descriptor/model.js";
import {
  type Finding,
  type FindingKind,
  loadDescriptor,
  type Member,
  type Place,
} from "../descriptor/validate/index.js";
import { UserError } from "../errors.js";
import { BUILT_IN_VALUES } from "../runtime/engine/classes/codec-definitions.js";
import { type ObjectType, typesOf } from "../runtime/engine/classes/object-type.js";
import type { ClassDefinition } from "../runtime/engine/index.js";
import { XML_CLASSES } from "../xml/definitions.js";
import { withPlainSchemas } from "./plain-schemas.js";

export interface DescriptorFile extends Pick<Place, "file" | "ref"> {
  readonly bytes: Buffer;
}

export interface DescribedClass extends ClassDescriptor {
  readonly isValue: boolean;
  place(member?: Member): Place;
}

/** A field or a method, with the class that declares it. */
export type Owned<T> = T & { readonly owner: DescribedClass };

/** One version of a program's classes, as its descriptors give them. */
export class Release {
  readonly classes = new Map<string, DescribedClass>();
  /** What the engine would make of them, with Ozone's own classes. */
  readonly types: ReadonlyMap<string, ObjectType>;

  constructor(files: readonly DescriptorFile[]) {
    for (const file of files) this.read(file);
    for (const described of this.classes.values()) this.requireAncestry(described);
    const all = [...this.classes.values()];
    const definitions = (isValue: boolean): ClassDefinition[] =>
      all.filter((each) => each.isValue === isValue).map((each) => this.definitionOf(each));
    const types = typesOf(
      [...COLLECTION_CLASSES, ...XML_CLASSES, ...definitions(false)],
      [...definitions(true), ...BUILT_IN_VALUES],
    );
    this.types = new Map(types.map((type) => [type.name, type]));
  }

  /** The names of a class and its ancestors, base first. */
  lineage(name: string): string[] {
    return this.types.get(name)?.chain.map((link) => link.name) ?? [name];
  }

  /** The stored fields, with the inherited ones. */
  fieldsOf(described: DescribedClass): Owned<FieldDescriptor>[] {
    return this.inherited(described, (owner) => owner.fields).filter((field) => !field.transient);
  }

  methodsOf(described: DescribedClass): Owned<MethodDescriptor>[] {
    return this.inherited(described, (owner) => owner.methods);
  }

  /** Whether its superclass is neither built in nor described, as in a descriptor that was written by hand. */
  hasUnknownBase({ superclass = "OzoneObject" }: DescribedClass): boolean {
    return superclass !== "OzoneObject" && !this.classes.has(superclass) && !isBuiltIn(superclass);
  }

  private inherited<T extends { name: string }>(
    { name }: DescribedClass,
    membersOf: (owner: DescribedClass) => readonly T[],
  ): Owned<T>[] {
    const owners = this.lineage(name).flatMap((each) => this.classes.get(each) ?? []);
    const members = owners.flatMap((owner) => membersOf(owner).map((member) => ({ ...member, owner })));
    return [...new Map(members.map((member) => [member.name, member])).values()];
  }

  private read({ bytes, ...source }: DescriptorFile): void {
    const { descriptor, locate } = loadDescriptor(nameOf(source), bytes);
    const add = (stored: ValueClassDescriptor, isValue: boolean): void => {
      const { name } = stored;
      const namesake = this.classes.get(name);
      // Each class that uses a value class repeats it.
      if (isValue && namesake?.isValue) return;
      if (namesake) {
        throw new UserError(
          `${nameOf(namesake.place())} and ${nameOf(source)} both describe ${name}. ` +
            "Compare one program at a time: name the folder that holds its ozone-generated/ and no other.",
        );
      }
      const whole = withPlainSchemas({ constructors: [], methods: [], valueClasses: [], ...stored });
      this.classes.set(name, { ...whole, isValue, place: (member) => ({ ...source, ...locate(name, member) }) });
    };
    add(descriptor, false);
    for (const value of descriptor.valueClasses) add(value, true);
  }

  private requireAncestry(described: DescribedClass): void {
    const seen = new Set<DescribedClass>();
    for (let link = this.classes.get(described.name); link; link = this.classes.get(link.superclass ?? "")) {
      if (seen.has(link)) {
        throw new UserError(`${nameOf(link.place())}: ${link.name} extends itself. Run "ozone opp" to write it again.`);
      }
      seen.add(link);
    }
  }

  /** At open the engine asks one thing of a class's code: whether it has the hook. */
  private definitionOf(described: DescribedClass): ClassDefinition {
    return {
      ...described,
      superclass: this.hasUnknownBase(described) ? undefined : described.superclass,
      class: { prototype: described.hasUpgradeHook ? { onUpgrade: true } : {} },
    };
  }
}

/** The old and the new type of a field as clients know it. Only where both versions have the detail can it differ. */
export function typesOfField(was: Owned<FieldDescriptor>, field: Owned<FieldDescriptor>): [TypeSchema, TypeSchema] {
  const [before, after] = [was, field].map(({ name, owner }) => owner.exactTypes?.find((each) => each.name === name));
  return before && after ? [before.schema, after.schema] : [was.schema, field.schema];
}

export function finding(kind: FindingKind, rule: string, place: Place, message: string): Finding {
  return { ...place, kind, rule, message };
}

/** Its id holds no position, so that it stays the same through other edits. */
export function breaking(
  what: "data" | "clients",
  rule: string,
  subject: string,
  place: Place,
  message: string,
): Finding {
  return { ...finding(`breaks-${what}`, rule, place, message), id: `${what}:${rule}:${subject}` };
}

function isBuiltIn(name: string): boolean {
  return COLLECTION_CLASSES.some((each) => each.name === name);
}

function nameOf({ file, ref }: Pick<Place, "file" | "ref">): string {
  return ref === undefined ? file : `${ref}:${file}`;
}
