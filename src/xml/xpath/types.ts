import type { Node } from "../dom/node.js";

/** The value of a variable. An array is a sequence, and `null` is an empty one. */
export type QueryVariable = string | number | boolean | Date | Node | null | QueryVariable[];

/** What an expression may name. */
export interface QueryOptions {
  /** By prefix, besides those of the root element. The prefix `""` sets the namespace of elements that have none. */
  namespaces?: Record<string, string>;
  /** By name, without the `$`. */
  variables?: Record<string, QueryVariable>;
}

/** One result of a query. XPath's arrays and maps come as arrays and objects, in which `null` stands for an empty sequence. */
export type QueryItem =
  Node | string | number | boolean | Date | (QueryItem | null)[] | { [key: string]: QueryItem | null };
