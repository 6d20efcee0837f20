import type { ClassModel, FieldModel, MethodModel, StoredClassModel } from "../../../descriptor/model.js";
import type { Codec } from "../../codec/index.js";

/** Any class, abstract or with a private constructor too. */
export interface ClassValue {
  readonly prototype: object;
}

export interface FieldDefinition extends FieldModel {
  /** Runs the field's initializer. Present when `hasInitial` is set. A transient field's is given its object. */
  initial?(owner?: object): unknown;
  /** @internal The field holds an `Entries`. */
  readonly entries?: boolean;
}

export interface MethodDefinition extends MethodModel {
  /** @internal Answers a client's call, in place of the member of that name. */
  readonly invoke?: (object: object, args: unknown[]) => unknown;
}

export interface ValueDefinition extends StoredClassModel {
  readonly class: ClassValue;
  /** The names of its own fields in the order that a constructor makes them, if that is not the order of `fields`. */
  readonly keys?: readonly string[];
  readonly fields: readonly FieldDefinition[];
  /** @internal It stands for this codec. */
  readonly codec?: Codec;
}

export interface ClassDefinition extends ClassModel {
  readonly class: ClassValue;
  readonly keys?: readonly string[];
  readonly fields: readonly FieldDefinition[];
  /** Its own `@readonly` methods whose code neither changes a value nor keeps one, and so may get frozen ones. */
  readonly provenReaders?: readonly string[];
  /** @internal Clients can call these too, but the catalog, which every open reads, does not record them. */
  readonly unlistedMethods?: readonly MethodDefinition[];
  /** @internal Its objects are nodes of a collection: copied and deleted with it, and never seen by a client. */
  readonly part?: boolean;
  /** @internal Its objects stand for data that is stored elsewhere, so a call that may only read can store one. */
  readonly handle?: boolean;
  /** @internal Names that start with this are kept for its objects. */
  readonly namePrefix?: string;
  /** @internal What to do instead of `copyObject`, which is refused. */
  readonly insteadOfCopy?: string;
  /** @internal Splits those of a collection's nodes that are among the overgrown ones. */
  readonly rebalance?: (collection: object, overgrown: ReadonlySet<object>) => void;
}

/** The classes of a database, as the generated `classes.ts` exports them. Pass it to `openDatabase`. */
export interface Classes {
  /** A hash of everything that a client depends on. The `proxies.ts` of the same run has the same one. */
  readonly fingerprint: string;
  /** @internal */
  readonly classes: readonly ClassDefinition[];
  /** @internal */
  readonly values: readonly ValueDefinition[];
}
