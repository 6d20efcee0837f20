/** What the inspector shows, as plain JSON: the terminal, `--json` and the page all start from these. */
import type { Json } from "../dump/values/json.js";

export const PAGE_SIZE = 50;
export const MAX_PAGE_SIZE = 1000;
/** A page is counted in rows, also where it holds bytes or text. */
export const BYTES_IN_ROW = 16;
export const CHARACTERS_IN_ROW = 200;

/** A reference as a dump writes it, with what helps a person to recognise its target. */
export type Link = { $ref: string; class: string; title?: string; deleted?: true; damaged?: true };

/** Stands for a value that is too large to show in place. Asking for `at` gives it in pages. */
export type Cut = { $cut: string; size: number; at: string; first?: Json };

/** Part of something long. The next part starts at `next`, unless this is the last. */
export interface Window {
  readonly size: number;
  readonly from: number;
  readonly next?: number;
}

export interface Page<Item> extends Window {
  readonly items: Item[];
}

export interface Paging {
  readonly from?: number;
  readonly limit?: number;
}

export interface Entry {
  readonly position: number;
  readonly key?: Json;
  readonly value: Json;
}

export interface XmlNode {
  /** What to ask for to see this node on its own. */
  readonly at: string;
  readonly kind: string;
  readonly name?: string;
  readonly text?: string;
  /** The length of the whole text, if `text` is only its start. */
  readonly size?: number;
  readonly attributes?: XmlNode[];
  /** Where the attributes go on. */
  readonly nextAttribute?: number;
  children?: XmlNode[];
  /** Where the children go on. */
  next?: number;
}

export type Content =
  | ({ readonly kind: "entries" } & Page<Entry>)
  | ({ readonly kind: "text"; readonly text: string } & Window)
  | ({ readonly kind: "bytes"; readonly base64: string } & Window)
  | { readonly kind: "xml"; readonly node: XmlNode };

/** One end of a reference, and where the object that has it keeps it: a field, or an entry. */
export interface Neighbour {
  readonly object: Link;
  readonly via: string;
}

export interface ObjectQuestion extends Paging {
  /** An identity, or else a name. */
  readonly object: string;
  readonly at?: string;
}

export interface ObjectView {
  readonly identity: string;
  readonly class: string;
  readonly classId: number;
  readonly title?: string;
  readonly names: string[];
  /** Of its own record. */
  readonly bytes: number;
  /** It was stored by an earlier version of its class. */
  readonly outdated: boolean;
  readonly at?: string;
  readonly fields: Record<string, Json>;
  readonly types: Record<string, string>;
  readonly content?: Content;
  /** The first of the objects that its fields, and the entries on this page, refer to. */
  readonly refersTo: Neighbour[];
  readonly refersToMore: boolean;
}

export interface ReferrersView {
  /** False for an object that is newer than the pass, of which nothing else here holds. */
  readonly known: boolean;
  /** With the nodes of a collection, or the pages of a document. */
  readonly bytes: number;
  /** The pass left out damaged records, which may refer to it too. */
  readonly incomplete?: true;
  readonly referrers: Page<Neighbour>;
  /** From a name to the object, which is not among the steps. Absent if no name leads to it. */
  readonly path?: {
    readonly name: string;
    readonly steps: Neighbour[];
    /** How many steps are left out after the first half. */
    readonly skipped: number;
  };
}

export interface ClassSummary {
  readonly classId: number;
  readonly name: string;
  readonly kind: "object" | "part" | "value";
  readonly builtIn: boolean;
  readonly removed: boolean;
}

export interface ClassCount extends ClassSummary {
  readonly objects: number;
  readonly bytes: number;
}

export interface ClassView extends ClassSummary {
  readonly version: number;
  readonly formerNames: string[];
  /** Nearest first. */
  readonly ancestors: ClassSummary[];
  readonly fields: { readonly name: string; readonly scope: string; readonly type: string }[];
  readonly methods: {
    readonly name: string;
    /** A getter has none. */
    readonly signatures: string[];
    readonly lock: string;
    readonly readonly: boolean;
    readonly declaredBy: string;
  }[];
}

export interface Cluster {
  readonly number: number;
  readonly size: number;
  readonly objects: number;
  readonly liveBytes: number;
  readonly leakedBytes: number;
}

export interface Named {
  readonly name: string;
  readonly object: Link;
}

export interface Totals {
  readonly objects: number;
  readonly bytes: number;
  /** Objects that no name leads to. */
  readonly unreachable: number;
  /** Records that could not be read, and why the first could not. */
  readonly damage?: { readonly records: number; readonly message: string };
  readonly classes: ClassCount[];
}

export interface Overview extends Totals {
  readonly names: Page<Named>;
  readonly clusters: readonly Cluster[];
}

/** What can be found without the pass. */
export interface Matches {
  readonly objects: Link[];
  readonly classes: ClassSummary[];
}

export type PassStatus =
  | { readonly state: "running"; readonly label: string; readonly share: number }
  | { readonly state: "done"; readonly startedAt: string }
  | { readonly state: "failed"; readonly message: string };

/** What the page may ask the web server for, and what it gets. */
export interface Api {
  status: { database: string; pass: PassStatus };
  object: ObjectView;
  class: ClassView;
  clusters: readonly Cluster[];
  matches: Matches;
  totals: Totals;
  names: Page<Named>;
  instances: Page<Link>;
  referrers: ReferrersView;
}
