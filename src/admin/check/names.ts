import { createHash } from "node:crypto";
import { branchOf, NAMES_ID, NameTable, type TrieNode } from "../../runtime/catalog/index.js";
import { idOf, type Reference } from "../../runtime/codec/index.js";
import { IdSet } from "../../runtime/engine/index.js";
import type { Records } from "../../stored/nodes.js";
import { trieNodeIn } from "./system.js";

/** One direction of one name. The way back from an identity knows no class. */
export interface NameEntry {
  readonly name: string;
  readonly id: number;
  readonly target?: Reference;
}

export function* entriesOf(node: TrieNode): Generator<NameEntry> {
  if (Array.isArray(node)) return;
  for (const [key, value] of node) {
    if (!Array.isArray(value)) yield { name: key.slice(1), id: value.id, target: value };
    else for (const name of value) yield { name, id: idOf(key) as number };
  }
}

/** Checks the name table, with memory for one path of it and a bit for each node. */
export class NameCheck {
  reached = new IdSet();
  count = 0;

  constructor(
    private readonly records: Records,
    private readonly classIdOf: (id: number) => number,
    private readonly report: (id: number, problem: string) => void,
    private readonly onNode: () => void,
  ) {}

  run(): void {
    // Both directions hold the same pairs if their digests cancel out, which saves a lookup for each.
    let balance = 0n;
    for (const { name, id, target } of this.entries(this.report)) {
      const digest = createHash("sha256").update(`${id}:${name}`, "utf16le").digest().readBigUInt64LE();
      balance += target ? digest : -digest;
      if (!target) continue;
      this.count++;
      const classId = this.classIdOf(id);
      if (classId === target.classId) continue;
      this.report(
        id,
        `the name ${JSON.stringify(name)} leads to it, but it ${classId ? "has another class" : "is gone"}`,
      );
    }
    if (balance !== 0n) this.findDisagreements();
  }

  private findDisagreements(): void {
    const read = (id: number): unknown => trieNodeIn(this.records.load(id));
    const table = new NameTable({ read, write: () => undefined, allocateId: () => 0 });
    let isSound = true;
    for (const _ of this.entries(() => (isSound = false)));
    // A lookup in a broken trie may never end, and what broke it has been reported.
    if (!isSound) return;
    for (const { name, id, target } of this.entries(this.report)) {
      const listed = table.namesOf(id).filter((other) => other === name).length;
      if (target ? listed === 1 : table.lookUp(name)?.id === id) continue;
      this.report(id, `the two directions of the name table disagree on its name ${JSON.stringify(name)}`);
    }
  }

  private *entries(report: NameCheck["report"]): Generator<NameEntry> {
    this.reached = new IdSet();
    const pending = this.records.load(NAMES_ID) ? [{ id: NAMES_ID, path: [] as number[] }] : [];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const { id, path } = next;
      this.onNode();
      const node = this.reached.add(id) ? trieNodeIn(this.records.load(id)) : undefined;
      if (node === undefined) report(id, "this node of the name table is missing, malformed or used twice");
      else if (Array.isArray(node)) {
        for (const [branch, child] of node.entries())
          if (child !== 0) pending.push({ id: child, path: [...path, branch] });
      } else {
        const stray = [...node.keys()].find((key) => path.some((branch, depth) => branchOf(key, depth) !== branch));
        if (stray !== undefined) report(id, `this node of the name table holds ${JSON.stringify(stray)} out of place`);
        yield* entriesOf(node);
      }
    }
  }
}
