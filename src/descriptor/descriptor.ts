/**
 * What a descriptor holds: the class model, and what people and tools want beside it. It reads back exactly, except
 * that a flag that is `false` and an empty `renamedFrom` come back absent.
 */
import type { ClassModel, FieldModel, MethodModel, ParameterModel, StoredClassModel, TypeSchema } from "./model.js";

/** The private static member whose parameters are a class's exact types. Every release reads past such a member. */
export const EXACT_TYPES_MEMBER = "$exactTypes";

export interface FieldDescriptor extends FieldModel {
  /** The type as TypeScript prints it. */
  readonly type: string;
}

export interface ParameterDescriptor extends ParameterModel {
  readonly type: string;
}

export interface ResultDescriptor {
  readonly type: string;
  readonly schema: TypeSchema;
}

export type SignatureDescriptors = readonly (readonly ParameterDescriptor[])[];

export interface MethodDescriptor extends MethodModel {
  /** At least one. A getter has one, with no parameters. */
  readonly signatures: SignatureDescriptors;
  /** One for each signature, in the same order. */
  readonly results: readonly ResultDescriptor[];
}

export interface ValueClassDescriptor extends StoredClassModel {
  /** The path of its module below the source root, with `/` and no extension: `ui/button`. */
  readonly package?: string;
  readonly abstract?: boolean;
  /** It declares `onUpgrade` itself. */
  readonly hasUpgradeHook?: boolean;
  readonly fields: readonly FieldDescriptor[];
}

export interface ClassDescriptor extends ClassModel, ValueClassDescriptor {
  readonly fields: readonly FieldDescriptor[];
  readonly constructors: SignatureDescriptors;
  readonly methods: readonly MethodDescriptor[];
  /** The value classes that it uses, directly or through others, with their bases. */
  readonly valueClasses: readonly ValueClassDescriptor[];
}
