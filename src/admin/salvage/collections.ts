import { classAt, layoutAt } from "../../runtime/catalog/index.js";
import { identityOf, Reference } from "../../runtime/codec/index.js";
import { IdSet } from "../../runtime/engine/index.js";
import type { StoredRecord } from "../../runtime/store/index.js";
import {
  countOf,
  isBlob,
  isCollection,
  isNode,
  isWellFormed,
  MAX_HEIGHT,
  type NodeSlots,
  widthOf,
} from "../../stored/nodes.js";
import { TreeCheck } from "../check/trees.js";
import type { Draft } from "./draft.js";
import { asWholeBlob, hasBuiltInOrder, inKeyOrder, type Leaf, nodeAt, nodeRecord, treeOver } from "./leaves.js";
import type { ObjectRescue } from "./objects.js";
import type { SalvageReport } from "./report.js";

/** What was found under one root, or under one node that has no parent. */
interface Tree {
  readonly leaves: Leaf[];
  /** The built-in class whose leaves these are like. */
  kind?: string;
  /** A branch is lost or older, so some of its nodes may have no parent now. */
  mayLackNodes: boolean;
}

const SORTED = ["OzoneTreeMap", "OzoneTreeSet"];

/** Makes every collection whole, from the leaves that are left. */
export class CollectionRescue {
  /** The new collections that hold nodes whose place is not known, by their names. */
  readonly found = new Map<string, Reference>();
  private readonly claimed = new IdSet();

  constructor(
    private readonly draft: Draft,
    private readonly objects: ObjectRescue,
    private readonly report: SalvageReport,
  ) {}

  run(): void {
    const { draft, objects } = this;
    const replaced = this.replaceLostRoots();
    const broken = new Map<number, Tree>();
    for (const [id, record] of draft.objects("Checking collections")) {
      if (!isCollection(draft.catalog, layoutAt(draft.catalog, record.layout))) continue;
      if (replaced.has(id) || !this.claimIfSound(id)) broken.set(id, this.gather(id));
    }
    // With nothing lost, nodes without a parent are garbage that an interrupted collection left.
    const orphans = broken.size + objects.lost.size + draft.remains.blindSpots.length > 0 ? this.orphans() : [];
    const parent = this.onlyParent(broken, replaced);
    for (const id of orphans) {
      const tree = this.gather(id, true);
      if (parent && tree.kind === parent.kind && hasBuiltInOrder(draft, tree.leaves.filter(isPresent))) {
        parent.leaves.push(...tree.leaves.map((leaf) => ({ ...leaf, isSuspect: true })));
      } else this.keepApart(id, tree);
    }
    for (const [id, tree] of broken) this.mend(id, tree, replaced.has(id));
  }

  /** An empty collection takes the place of a lost one, if it has no fields but the built-in ones. */
  private replaceLostRoots(): Set<number> {
    const { catalog } = this.draft;
    const replaced = new Set<number>();
    for (const [id, { classId }] of this.objects.lost) {
      const number = catalog.classes[classId - 1]?.layout;
      const layout = number === undefined ? undefined : layoutAt(catalog, number);
      if (!layout || layout.unused || !isCollection(catalog, layout)) continue;
      if (layout.fields.length > (isBlob(layout) ? 4 : 3)) continue;
      this.draft.set(id, nodeRecord(this.draft, isBlob(layout) ? [[], [], [], 0] : [[], [], []], number));
      this.objects.classIds.set(id, classId);
      replaced.add(id);
    }
    return replaced;
  }

  private claimIfSound(id: number): boolean {
    const { draft, claimed } = this;
    const load = (node: number): StoredRecord | undefined =>
      node !== id && (claimed.has(node) || draft.isStale(node)) ? undefined : draft.load(node);
    const check = new TreeCheck({ load }, draft.catalog);
    if (draft.isStale(id) || check.problemOf(id) !== undefined) return false;
    for (const node of check.reached) claimed.add(node);
    return true;
  }

  /** Claims the leaves under a node, in order, and drops the branches between. */
  private gather(top: number, isOrphan = false): Tree {
    const { draft } = this;
    const tree: Tree = { leaves: [], mayLackNodes: !isOrphan && draft.isStale(top) };
    const visit = (id: number, expected: number | undefined, depth: number): void => {
      const isRoot = depth === 0 && !isOrphan;
      const isFree = isRoot || (depth <= MAX_HEIGHT && isNode(draft.catalog, draft.load(id)) && this.claimed.add(id));
      const node = isFree ? nodeAt(draft, id) : undefined;
      const isLeaf = node !== undefined && isWellFormed(node) && node[2].length === 0 && widthOf(node) > 0;
      if (isLeaf && kindOf(node) === (tree.kind ?? kindOf(node))) {
        tree.kind = kindOf(node);
        const leaf = isRoot ? draft.add(nodeRecord(draft, node.slice(0, 3) as NodeSlots)) : id;
        this.claimed.add(leaf);
        const count = widthOf(node);
        tree.leaves.push({ id: leaf, count, isSuspect: draft.isStale(id) || count !== (expected ?? count) });
        return;
      }
      if (node && !isRoot) draft.set(id, undefined);
      tree.mayLackNodes ||= node === undefined || draft.isStale(id);
      if (!node || isLeaf || !isWellFormed(node)) tree.leaves.push({ id: 0, count: expected ?? 0, isSuspect: true });
      else for (const [index, count] of node[2].entries()) visit((node[1][index] as Reference).id, count, depth + 1);
    };
    visit(top, undefined, 0);
    return tree;
  }

  /** The nodes that no collection and no other such node leads to. */
  private orphans(): number[] {
    const { draft } = this;
    const orphans = new Set<number>();
    for (const [id, record] of draft.objects("Looking for stray nodes")) {
      if (isNode(draft.catalog, record) && !this.claimed.has(id)) orphans.add(id);
    }
    for (const id of [...orphans]) {
      const [, children, counts] = nodeAt(draft, id);
      for (const child of counts.length > 0 ? children : []) if (child instanceof Reference) orphans.delete(child.id);
    }
    return [...orphans];
  }

  /** The one collection that the orphans can have come from, if keys tell where in it they belong. */
  private onlyParent(broken: Map<number, Tree>, replaced: Set<number>): Tree | undefined {
    const { catalog, remains } = this.draft;
    const couldBeAnother = ([id, { classId }]: [number, { classId: number }]): boolean =>
      !replaced.has(id) &&
      (classId === 0 || isCollection(catalog, layoutAt(catalog, classAt(catalog, classId).layout)));
    const [only, other] = [...broken].filter(([id, tree]) => tree.mayLackNodes || replaced.has(id));
    if (!only || other || remains.blindSpots.length > 0 || [...this.objects.lost].some(couldBeAnother))
      return undefined;
    const [id, tree] = only;
    const className = this.draft.classNameOf(this.draft.load(id) as StoredRecord);
    return SORTED.includes(className) ? Object.assign(tree, { kind: className }) : undefined;
  }

  private keepApart(origin: number, { leaves, kind }: Tree): void {
    if (kind === undefined) return;
    const { draft } = this;
    const layout = draft.layoutOf(kind);
    const id = draft.add(nodeRecord(draft, treeOver(draft, leaves.filter(isPresent)), layout));
    this.found.set(`lost+found/${identityOf(origin)}`, new Reference(id, layoutAt(draft.catalog, layout).classId));
  }

  private mend(id: number, tree: Tree, wasLost: boolean): void {
    const { draft } = this;
    const record = draft.load(id) as StoredRecord;
    const root = nodeAt(draft, id);
    const blob = isBlob(layoutAt(draft.catalog, record.layout)) ? asWholeBlob(draft, tree.leaves, root[3]) : undefined;
    const lists = treeOver(draft, blob?.leaves ?? this.ordered(record, tree));
    const others = blob ? [blob.size, ...root.slice(4)] : root.slice(3);
    draft.set(id, nodeRecord(draft, [lists[0], lists[1], lists[2], ...others], record.layout));
    this.report.collections.push({
      identity: identityOf(id),
      class: draft.classNameOf(record),
      entries: countOf(lists),
      ...(!wasLost && isWellFormed(root) && { entriesBefore: countOf(root) }),
      ...(blob && { zeroed: blob.zeroed }),
    });
  }

  private ordered(root: StoredRecord, { leaves, kind = "" }: Tree): Leaf[] {
    const { draft } = this;
    const present = leaves.filter(isPresent);
    if (!SORTED.includes(kind) || present.length === 1) return present;
    if (SORTED.includes(draft.classNameOf(root))) return inKeyOrder(draft, present);
    const trusted = present.filter((leaf) => !draft.isStale(leaf.id));
    if (trusted.length > 1 && hasBuiltInOrder(draft, present)) return inKeyOrder(draft, present);
    // In an order of its own, nothing tells how far an older leaf overlaps the others.
    for (const leaf of present)
      if (draft.isStale(leaf.id)) this.keepApart(leaf.id, { leaves: [leaf], kind, mayLackNodes: false });
    return trusted;
  }
}

function isPresent({ id }: Leaf): boolean {
  return id !== 0;
}

function kindOf([keys, values]: NodeSlots): string {
  return keys.length === 0 ? "OzoneList" : values.length === 0 ? "OzoneTreeSet" : "OzoneTreeMap";
}
