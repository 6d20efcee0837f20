/** Work on a node and all that lies under it. Nothing here recurses, so any depth will do. */
import { sameName } from "../names.js";
import type { EditableTable } from "./editable-table.js";
import type { NodeTable } from "./node-table.js";
import { hasText, Kind, NO_ROW } from "./page.js";

export function isText(kind: number): boolean {
  return kind === Kind.text || kind === Kind.cdata;
}

export function hasData(kind: number): boolean {
  return isText(kind) || kind === Kind.attribute || kind === Kind.comment || kind === Kind.instruction;
}

export function hasName(kind: number): boolean {
  return kind === Kind.element || kind === Kind.attribute || kind === Kind.instruction;
}

export function textUnder(table: NodeTable, root: number): string {
  const pieces: string[] = [];
  for (let row = root; row !== NO_ROW; row = table.following(row, root)) {
    if (isText(table.kindOf(row))) pieces.push(table.dataOf(row));
  }
  return pieces.join("");
}

interface CopyOptions {
  readonly deep: boolean;
  readonly onCopy?: (original: number, copy: number) => void;
}

/** Gives the copy, which has no parent. An element is copied with its attributes. */
export function copyTree(from: NodeTable, root: number, to: EditableTable, { deep, onCopy }: CopyOptions): number {
  const copyOne = (row: number, parent: number): number => {
    const kind = from.kindOf(row);
    const copy = to.create(
      kind,
      hasName(kind) ? from.nameOf(row) : undefined,
      hasText(kind) ? from.dataOf(row) : undefined,
    );
    if (parent !== NO_ROW) to.insert(copy, parent);
    onCopy?.(row, copy);
    for (let each = from.firstAttributeOf(row); each !== NO_ROW; each = from.nextOf(each)) copyOne(each, copy);
    return copy;
  };
  const top = copyOne(root, NO_ROW);
  let [last, lastCopy] = [root, top];
  for (let row = deep ? from.following(root, root) : NO_ROW; row !== NO_ROW; row = from.following(row, root)) {
    for (const parent = from.parentOf(row); last !== parent; last = from.parentOf(last))
      lastCopy = to.parentOf(lastCopy);
    lastCopy = copyOne(row, lastCopy);
    last = row;
  }
  return top;
}

export function areEqualTrees(first: NodeTable, firstRoot: number, second: NodeTable, secondRoot: number): boolean {
  const agree = (one: number, other: number): boolean => (one === NO_ROW) === (other === NO_ROW);
  let other = secondRoot;
  for (let row = firstRoot; row !== NO_ROW; row = first.following(row, firstRoot)) {
    if (!areEqualNodes(first, row, second, other)) return false;
    if (!agree(first.firstChildOf(row), second.firstChildOf(other))) return false;
    if (row !== firstRoot && !agree(first.nextOf(row), second.nextOf(other))) return false;
    other = second.following(other, secondRoot);
  }
  return true;
}

function areEqualNodes(first: NodeTable, row: number, second: NodeTable, other: number): boolean {
  const kind = first.kindOf(row);
  if (kind !== second.kindOf(other)) return false;
  if (hasName(kind) && !sameName(first.nameOf(row), second.nameOf(other))) return false;
  if (hasData(kind)) return first.dataOf(row) === second.dataOf(other);
  if (kind === Kind.doctype) {
    const [one, two] = [first.doctypeOf(row), second.doctypeOf(other)];
    return one.name === two.name && one.publicId === two.publicId && one.systemId === two.systemId;
  }
  if (kind !== Kind.element) return true;
  const [attributes, others] = [[...first.attributesOf(row)], [...second.attributesOf(other)]];
  return (
    first.nameOf(row).prefix === second.nameOf(other).prefix &&
    attributes.length === others.length &&
    attributes.every((attribute) => others.some((each) => areEqualNodes(first, attribute, second, each)))
  );
}
