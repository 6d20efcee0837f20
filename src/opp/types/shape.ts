import type { ts } from "ts-morph";
import type { BinaryType } from "../../descriptor/schema.js";
import type { StoredClass } from "../classes/catalog.js";
import type { FoundCodec } from "../classes/codecs.js";

export type Keyword =
  | "any"
  | "unknown"
  | "never"
  | "void"
  | "undefined"
  | "null"
  | "boolean"
  | "number"
  | "bigint"
  | "string"
  | "object"
  | "{}";

export type ContainerName = "Array" | "ReadonlyArray" | "Map" | "ReadonlyMap" | "Set" | "ReadonlySet" | "Iterable";

export interface TupleItem {
  readonly type: ts.Type;
  readonly label: string | undefined;
  readonly optional: boolean;
  /** `type` is that of one item. */
  readonly rest: boolean;
  /** `...T`, where `type` is a whole array that is not yet known. */
  readonly spread: boolean;
}

export interface Property {
  readonly name: string;
  readonly type: ts.Type;
  readonly optional: boolean;
  readonly readonly: boolean;
}

export interface IndexSignature {
  readonly key: "string" | "number";
  readonly type: ts.Type;
}

/** The outermost layer of a type, in terms of the values that Ozone stores. */
export type Shape =
  | { readonly kind: "keyword"; readonly name: Keyword }
  | { readonly kind: "literal"; readonly value: string | number | boolean | bigint }
  | { readonly kind: "enum"; readonly owner: ts.Symbol; readonly members: readonly ts.EnumMember[] }
  | { readonly kind: "atom"; readonly name: "Date" | "RegExp" | BinaryType }
  | { readonly kind: "union"; readonly members: readonly ts.Type[] }
  | { readonly kind: "container"; readonly name: ContainerName; readonly arguments: readonly ts.Type[] }
  | { readonly kind: "tuple"; readonly items: readonly TupleItem[]; readonly readonly: boolean }
  | { readonly kind: "object"; readonly properties: readonly Property[]; readonly indexes: readonly IndexSignature[] }
  | {
      readonly kind: "instance";
      readonly class: StoredClass;
      readonly type: ts.Type;
      readonly arguments: readonly ts.Type[];
    }
  /** A `URL` has no `codec`. */
  | {
      readonly kind: "codec";
      readonly codec: FoundCodec | undefined;
      readonly symbol: ts.Symbol;
      readonly arguments: readonly ts.Type[];
    }
  /** An interface with methods, which only instances of these classes can meet. */
  | { readonly kind: "implementations"; readonly classes: readonly StoredClass[] }
  /** A type parameter, or a type computed from one. */
  | {
      readonly kind: "generic";
      readonly constraint: ts.Type | undefined;
      /** Database classes that meet a constraint such as `{ id: string }`, which their proxies do not. */
      readonly references?: readonly StoredClass[];
    }
  | { readonly kind: "unresolved" }
  | { readonly kind: "refused"; readonly what: string; readonly fix: string; readonly untagged?: readonly ts.Symbol[] };

/** The types directly inside a shape, each with the step that a path takes to reach it. */
export function partsOf(shape: Shape): [step: string, type: ts.Type][] {
  switch (shape.kind) {
    case "union":
      return shape.members.map((member) => ["", member]);
    case "container":
    case "codec":
    case "instance":
      return shape.arguments.map((type, index) => [shape.arguments.length === 2 && index === 0 ? "[key]" : "[]", type]);
    case "tuple":
      return shape.items.map((item, index) => [`[${index}]`, item.type]);
    case "object":
      return [
        ...shape.properties.map(({ name, type }): [string, ts.Type] => [`.${name}`, type]),
        ...shape.indexes.map(({ type }): [string, ts.Type] => ["[]", type]),
      ];
    case "generic":
      return shape.constraint ? [["", shape.constraint]] : [];
    default:
      return [];
  }
}
