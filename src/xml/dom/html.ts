/** How the HTML standard finds the parts of a page. */
import { HTML_NAMESPACE, nameOf, SVG_NAMESPACE } from "../names.js";
import { DOCUMENT_ROW, Kind, NO_ROW } from "../table/page.js";
import { isText } from "../table/subtrees.js";
import { CHILD_ELEMENTS, descendants } from "./lists.js";
import { replaceChildrenWithText } from "./mutation.js";
import type { Tree } from "./tree.js";

export function isHtml(tree: Tree, row: number, ...localNames: string[]): boolean {
  return isElement(tree, row, HTML_NAMESPACE, localNames);
}

/** The first child of the `html` element with one of these names. */
export function partOfPage(tree: Tree, ...localNames: string[]): number {
  const root = rootOf(tree);
  return isHtml(tree, root, "html") ? childNamed(tree, root, HTML_NAMESPACE, localNames) : NO_ROW;
}

export function titleOf(tree: Tree): string {
  const title = titleElement(tree);
  const texts = title === NO_ROW ? [] : [...tree.childrenOf(title)].filter((row) => isText(tree.kindOf(row)));
  const text = texts.map((row) => tree.dataOf(row)).join("");
  return text.replace(/[\t\n\f\r ]+/g, " ").replace(/^ | $/g, "");
}

export function setTitle(tree: Tree, text: string): void {
  const root = rootOf(tree);
  const isPicture = isElement(tree, root, SVG_NAMESPACE, ["svg"]);
  if (!isPicture && (root === NO_ROW || tree.nameOf(root).namespaceURI !== HTML_NAMESPACE)) return;
  let title = titleElement(tree);
  if (title === NO_ROW) {
    const parent = isPicture ? root : partOfPage(tree, "head");
    if (parent === NO_ROW) return;
    tree.requireWritable(parent);
    title = tree.create(Kind.element, nameOf(null, "title", tree.nameOf(root).namespaceURI));
    tree.insert(title, parent, isPicture ? tree.firstChildOf(parent) : NO_ROW);
  }
  replaceChildrenWithText(tree, title, text);
}

function titleElement(tree: Tree): number {
  const root = rootOf(tree);
  if (isElement(tree, root, SVG_NAMESPACE, ["svg"])) return childNamed(tree, root, SVG_NAMESPACE, ["title"]);
  return descendants((_, row) => isHtml(tree, row, "title"))(tree, DOCUMENT_ROW, NO_ROW);
}

function rootOf(tree: Tree): number {
  return CHILD_ELEMENTS(tree, DOCUMENT_ROW, NO_ROW);
}

function childNamed(tree: Tree, parent: number, namespace: string, localNames: string[]): number {
  for (const row of tree.childrenOf(parent)) if (isElement(tree, row, namespace, localNames)) return row;
  return NO_ROW;
}

function isElement(tree: Tree, row: number, namespace: string, localNames: string[]): boolean {
  if (row === NO_ROW || tree.kindOf(row) !== Kind.element) return false;
  const { namespaceURI, localName } = tree.nameOf(row);
  return namespaceURI === namespace && localNames.includes(localName);
}
