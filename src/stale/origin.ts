import type { StoredClassModel } from "../descriptor/model.js";

/** What `classes.ts` records of the run of `opp` that wrote it. Paths are relative to its folder. */
export interface Origin {
  readonly paths: readonly string[];
  /** The folder was chosen with `--out`. */
  readonly hasOut?: boolean;
  /** The other options, as they are typed. */
  readonly flags: readonly string[];
  /** The declarations that decide what is stored, and their outline, by file. */
  readonly files: Readonly<Record<string, { readonly names: readonly string[]; readonly outline: string }>>;
  /** A hash of each initializer that was copied, by `Class.field`. */
  readonly initializers: Readonly<Record<string, string>>;
}

/** What the compiler's thread is given. It answers with a sentence for each difference from the sources. */
export interface Comparison {
  readonly out: string;
  readonly origin: Origin;
  readonly classes: readonly StoredClassModel[];
}
