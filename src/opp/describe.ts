import { relative } from "node:path";
import { CODEC_FIELDS } from "../descriptor/codecs.js";
import type {
  ClassDescriptor,
  FieldDescriptor,
  MethodDescriptor,
  ParameterDescriptor,
  ValueClassDescriptor,
} from "../descriptor/descriptor.js";
import { isRootClass } from "./classes/catalog.js";
import type { FoundCodec } from "./classes/codecs.js";
import { builtInErrorFields } from "./classes/error-classes.js";
import type { Model } from "./classes/index.js";
import { type Initializer, readInitializer } from "./classes/initializer.js";
import { declaresUpgradeHook } from "./classes/methods.js";
import type { Field, Method, Overload, ReadClass } from "./classes/model.js";
import type { Context } from "./context.js";
import type { Locks } from "./locks/index.js";
import { compilerPath } from "./project/sources.js";
import { exactTypesOf } from "./types/exact-types.js";
import { schemaOf } from "./types/schemas.js";
import { typeText } from "./types/text.js";

/** A class beside its description as plain data. */
export interface Described<Descriptor extends ValueClassDescriptor = ValueClassDescriptor> {
  readonly read: ReadClass;
  readonly descriptor: Descriptor;
  /** By field name, those that can run without the constructor. */
  readonly initializers: ReadonlyMap<string, Initializer>;
  /** The names of the methods that may be lent frozen values. */
  readonly provenReaders?: readonly string[];
}

export interface Description {
  readonly classes: readonly Described<ClassDescriptor>[];
  readonly values: readonly Described[];
}

export function describe(context: Context, model: Model, locks: Locks, strict = false): Description {
  const values = model.values.map((read) => describeStored(context, model, read));
  const named = model.classes.map((read) => model.valuesUsedBy(read));
  // A value class that no type names may still be stored, so the first descriptor takes it.
  const unnamed = model.values.filter((value) => !named.some((used) => used.includes(value)));
  const codecs = model.classes.map((read) => model.codecsUsedBy(read));
  codecs[0]?.push(...context.codecs.found.filter((codec) => !codecs.flat().includes(codec)));
  const classes = model.classes.map((read, index): Described<ClassDescriptor> => {
    const stored = describeStored(context, model, read);
    const used = [...(named[index] ?? []), ...(index === 0 ? unnamed : [])];
    const descriptor = {
      ...stored.descriptor,
      constructors: read.constructors.map((overload) => describeParameters(context, overload)),
      methods: read.methods.map((method) => ({ ...describeMethod(context, method, locks), ...(strict && { strict }) })),
      ...(strict && { strictConstructors: true, strictFields: true }),
      valueClasses: [
        ...values.filter((value) => used.includes(value.read)).map((value) => value.descriptor),
        ...context.codecs.found
          .filter((codec) => codecs[index]?.includes(codec))
          .map((codec) => describeCodec(context, codec)),
      ],
    };
    const provenReaders = read.methods.filter((method) => locks.isProvenReader(method)).map(({ name }) => name);
    return { ...stored, descriptor, provenReaders };
  });
  return { classes, values };
}

function describeStored(context: Context, model: Model, read: ReadClass): Described {
  const initializers = new Map<string, Initializer>();
  for (const field of read.fields) {
    const initializer = readInitializer(context, field);
    if (initializer) initializers.set(field.name, initializer);
  }
  const exactTypes = exactTypesOf(context, model.lineageOf(read.stored));
  const descriptor = {
    name: read.name,
    package: packageOf(context, read),
    ...(read.base && !isRootClass(read.base) && { superclass: read.base.name }),
    ...(read.abstract && { abstract: true }),
    ...(read.schemaVersion !== undefined && { schemaVersion: read.schemaVersion }),
    ...(declaresUpgradeHook(context.checker, read) && { hasUpgradeHook: true }),
    ...(read.renamedFrom.length > 0 && { renamedFrom: read.renamedFrom }),
    fields: [
      ...read.fields.map((field) => describeField(context, field, initializers.has(field.name))),
      ...builtInErrorFields(context, read),
    ],
    ...(exactTypes.length > 0 && { exactTypes }),
  };
  return { read, descriptor, initializers };
}

function describeCodec({ checker }: Context, { name = "", data }: FoundCodec): ValueClassDescriptor {
  return { name, fields: CODEC_FIELDS.map((field) => ({ ...field, type: typeText(checker, data) })) };
}

function packageOf({ project }: Context, { source, declaration }: ReadClass): string {
  if (typeof source?.module === "string") return source.module;
  const path = compilerPath(relative(project.sources.root, declaration.getSourceFile().fileName));
  return path.replace(/(?:\.d)?\.\w+$/, "");
}

function describeField(context: Context, field: Field, hasInitial: boolean): FieldDescriptor {
  const { name, scope, type, optional, transient, renamedFrom } = field;
  return {
    name,
    scope,
    type: typeText(context.checker, type),
    schema: transient ? {} : schemaOf(context, type),
    ...(optional && { optional }),
    ...(transient && { transient }),
    ...(hasInitial && { hasInitial }),
    ...(renamedFrom.length > 0 && { renamedFrom }),
  };
}

function describeMethod(context: Context, method: Method, locks: Locks): MethodDescriptor {
  return {
    name: method.name,
    ...(method.getter && { getter: true }),
    ...locks.of(method),
    signatures: method.overloads.map((overload) => describeParameters(context, overload)),
    results: method.overloads.map(({ result }) => ({
      type: typeText(context.checker, result),
      schema: schemaOf(context, result, { exact: true }),
    })),
  };
}

function describeParameters(context: Context, overload: Overload): ParameterDescriptor[] {
  return overload.parameters.map(({ name, type, optional, hasDefault, rest }) => ({
    name,
    type: typeText(context.checker, type),
    schema: schemaOf(context, type, { orUndefined: optional || hasDefault, exact: true }),
    ...(optional && { optional }),
    ...(rest && { rest }),
  }));
}
