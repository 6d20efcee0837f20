import type { ClassDescriptor, SignatureDescriptors } from "../../descriptor/descriptor.js";
import type { Signatures } from "../../descriptor/model.js";
import type { Origin } from "../../stale/origin.js";
import { type Initializer, OWNER } from "../classes/initializer.js";
import { keyOrderOf } from "../classes/key-order.js";
import type { ReadClass } from "../classes/model.js";
import type { Context } from "../context.js";
import type { Described, Description } from "../describe.js";
import { CODE_FORMAT, LATER_CODE_FORMAT } from "./fingerprint.js";
import { ModuleScope } from "./module-scope.js";

import { fieldsBlock, originBlock } from "./stale-guards.js";
import { Code, literal } from "./syntax.js";
import { TypeNames } from "./type-names.js";

export function classesFile(context: Context, description: Description, fingerprint: string, origin: Origin): string {
  const scope = new ModuleScope(context.project, ["classes"]);
  const names = new TypeNames(context, scope);
  const start = `export const classes: ${scope.codegen("Classes", "type")} = ${scope.codegen("defineClasses", "value")}(`;
  const codecs = names.codecs(context.codecs.found);
  const registry = {
    format:
      codecs || description.classes.some(({ descriptor }) => isStrictAnywhere(descriptor))
        ? LATER_CODE_FORMAT
        : CODE_FORMAT,
    fingerprint,
    classes: description.classes.map((each) => classDefinition(context, names, each)),
    values: description.values.map((each) => storedDefinition(context, names, each)),
    ...codecs,
  };
  const originName = scope.declare("origin");
  const withOrigin = { ...registry, [`...${originName}`]: new Code(`...${originName}`) };
  return scope.file([
    originBlock(originName, origin),
    `${start}${literal(withOrigin, "", start.length)});`,
    fieldsBlock(names, [...description.classes, ...description.values]),
  ]);
}

function storedDefinition(context: Context, names: TypeNames, { read, descriptor, initializers }: Described): object {
  const { name, superclass, schemaVersion, renamedFrom, exactTypes } = descriptor;
  const keys = keyOrderOf(context, read);
  return {
    name,
    class: new Code(names.ofClass(read, "value")),
    ...(superclass !== undefined && { superclass }),
    ...(schemaVersion !== undefined && { schemaVersion }),
    ...(renamedFrom && { renamedFrom }),
    ...(exactTypes && { exactTypes }),
    ...(keys && { keys }),
    fields: descriptor.fields.map(({ type: _, ...field }) => {
      const initializer = initializers.get(field.name);
      return initializer ? { ...field, initial: initialFunction(names, read, initializer) } : field;
    }),
  };
}

function classDefinition(context: Context, names: TypeNames, described: Described<ClassDescriptor>): object {
  const { constructors, methods, strictConstructors, strictFields } = described.descriptor;
  return {
    ...storedDefinition(context, names, described),
    ...(strictFields && { strictFields }),
    ...(strictConstructors && { strictConstructors }),
    ...(described.provenReaders?.length && { provenReaders: described.provenReaders }),
    constructors: withoutTypeTexts(constructors),
    methods: methods.map(({ results: _, ...method }) => ({
      ...method,
      signatures: withoutTypeTexts(method.signatures),
    })),
  };
}

function isStrictAnywhere({ strictConstructors, strictFields, methods }: ClassDescriptor): boolean {
  return strictConstructors || strictFields || methods.some(({ strict }) => strict);
}

function withoutTypeTexts(signatures: SignatureDescriptors): Signatures {
  return signatures.map((parameters) => parameters.map(({ type: _, ...parameter }) => parameter));
}

function initialFunction(names: TypeNames, read: ReadClass, initializer: Initializer): Code {
  const { scope } = names;
  const text = initializer
    .map((part) => {
      if (typeof part === "string") return part;
      if ("owner" in part) return OWNER;
      return "global" in part ? scope.global(part.global) : scope.import(part.import, part.as, "value");
    })
    .join("");
  const takesOwner = initializer.some((part) => typeof part !== "string" && "owner" in part);
  const parameter = takesOwner ? `${OWNER}: typeof ${names.ofClass(read, "value")}.prototype` : "";
  return new Code(`(${parameter}): unknown => ${text.startsWith("{") ? `(${text})` : text}`);
}
