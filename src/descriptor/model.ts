/**
 * The class model: what `opp` learns from the sources, what a descriptor holds, and what the engine runs on.
 * It is plain data. A class lists only the members that it declares itself.
 */

/** A self-contained JSON Schema, with Ozone's keywords for the types that JSON lacks. `{}` allows any value. */
export type TypeSchema = { readonly [keyword: string]: unknown };

export type Scope = "public" | "protected" | "private";
export type LockLevel = "READ" | "WRITE" | "RDWR" | "NONE";

export interface FieldModel {
  readonly name: string;
  readonly scope: Scope;
  readonly schema: TypeSchema;
  /** `undefined` is one of its values, so objects that were stored without it can load. */
  readonly optional?: boolean;
  readonly transient?: boolean;
  /** Its initializer can run without the constructor. */
  readonly hasInitial?: boolean;
  readonly renamedFrom?: readonly string[];
}

export interface ParameterModel {
  readonly name: string;
  /** For a rest parameter, the schema of the whole array. */
  readonly schema: TypeSchema;
  readonly optional?: boolean;
  readonly rest?: boolean;
}

/** The parameter lists that a caller may use: one for each overload. */
export type Signatures = readonly (readonly ParameterModel[])[];

/** A public method or getter. */
export interface MethodModel {
  readonly name: string;
  readonly getter?: boolean;
  readonly signatures: Signatures;
  readonly lock: LockLevel;
  /** Tagged `@readonly`: a write fails the call. */
  readonly readonly?: boolean;
  /** It refuses an argument with a property that its type lacks. */
  readonly strict?: boolean;
}

/** A stored field's type in one class, where that says more than the schema that the field is declared with. */
export interface ExactType {
  readonly name: string;
  /** For a list of a collection's node, the schema of one entry. */
  readonly schema: TypeSchema;
}

/** What database classes and value classes have in common. */
export interface StoredClassModel {
  /** The name that it is stored under, unique among a database's classes and value classes. */
  readonly name: string;
  /** Absent for a value class with no base, and for a class that extends `OzoneObject` directly. */
  readonly superclass?: string;
  readonly fields: readonly FieldModel[];
  /** Those of inherited fields too. Code and descriptors from the first release have none, so absent means unknown. */
  readonly exactTypes?: readonly ExactType[];
  /** Default 1. */
  readonly schemaVersion?: number;
  readonly renamedFrom?: readonly string[];
}

export interface ClassModel extends StoredClassModel {
  /** What `createObject` accepts, inherited or not. Empty if the class is abstract or its constructor is not public. */
  readonly constructors: Signatures;
  readonly methods: readonly MethodModel[];
  /** Its constructors refuse an argument with a property that its type lacks. */
  readonly strictConstructors?: boolean;
  /** A changed field, inherited or not, must hold a value of its type. A subclass has a flag of its own. */
  readonly strictFields?: boolean;
}
