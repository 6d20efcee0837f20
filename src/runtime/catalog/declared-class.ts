import type { FieldModel, MethodModel, TypeSchema } from "../../descriptor/model.js";
import type { CatalogClass } from "./catalog.js";

/** A class as the program declares it, with what it inherits filled in. */
export interface DeclaredClass {
  readonly name: string;
  readonly kind: CatalogClass["kind"];
  readonly renamedFrom: readonly string[];
  /** The class and its ancestors, base first. */
  readonly chain: readonly { readonly name: string; readonly version: number; readonly hasUpgradeHook: boolean }[];
  /** The stored fields. */
  readonly fields: readonly DeclaredField[];
  /** The methods that the class declares itself. */
  readonly methods: readonly MethodModel[];
}

export interface DeclaredField extends FieldModel {
  /** The position in the chain of the class that declares it. */
  readonly owner: number;
  readonly entries?: boolean;
  /** Its exact type in this class, if the generated code has one. */
  readonly exact?: TypeSchema;
  readonly initial?: () => unknown;
}
