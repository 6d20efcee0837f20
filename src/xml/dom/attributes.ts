/** The DOM's algorithms for an element's attributes. */
import { asciiLowerCase, HTML_NAMESPACE, type XmlName } from "../names.js";
import { Kind, NO_ROW } from "../table/page.js";
import type { Attr } from "./attr.js";
import { domException } from "./exceptions.js";
import { adopt } from "./mutation.js";
import type { Tree } from "./tree.js";

export function ignoresCase(tree: Tree, element: number): boolean {
  return tree.document.$isHtml && tree.nameOf(element).namespaceURI === HTML_NAMESPACE;
}

/** A qualified name as the element's attributes spell it. */
export function spelledFor(tree: Tree, element: number, name: string): string {
  return ignoresCase(tree, element) ? asciiLowerCase(String(name)) : String(name);
}

export function attributeNamed(tree: Tree, element: number, qualifiedName: string): number {
  const wanted = spelledFor(tree, element, qualifiedName);
  let row = tree.firstAttributeOf(element);
  while (row !== NO_ROW && tree.nameOf(row).name !== wanted) row = tree.nextOf(row);
  return row;
}

export function attributeIn(tree: Tree, element: number, namespace: string | null, localName: string): number {
  let row = tree.firstAttributeOf(element);
  for (; row !== NO_ROW; row = tree.nextOf(row)) {
    const name = tree.nameOf(row);
    if (name.localName === localName && name.namespaceURI === namespace) break;
  }
  return row;
}

/** Of the attribute in no namespace. */
export function attributeValue(tree: Tree, element: number, localName: string): string | null {
  return valueAt(tree, attributeIn(tree, element, null, localName));
}

export function valueAt(tree: Tree, attribute: number): string | null {
  return attribute === NO_ROW ? null : tree.dataOf(attribute);
}

/** Changes the attribute that was found, or else adds one. */
export function putAttribute(tree: Tree, element: number, found: number, name: XmlName, value: string): void {
  tree.requireWritable(found === NO_ROW ? element : found);
  if (found === NO_ROW) tree.insert(tree.create(Kind.attribute, name, value), element);
  else tree.setData(found, value);
}

/** Gives the attribute that it replaced. */
export function putAttributeNode(tree: Tree, element: number, attribute: Attr): Attr | null {
  if (attribute?.nodeType !== Kind.attribute) throw new TypeError("setAttributeNode needs an Attr.");
  const owner = attribute.$tree.parentOf(attribute.$row);
  if (attribute.$tree === tree && owner === element) return attribute;
  if (owner !== NO_ROW) throw domException("InUseAttributeError", "The attribute belongs to another element.");
  tree.requireWritable(element);
  const old = attributeIn(tree, element, attribute.namespaceURI, attribute.localName);
  adopt(tree, attribute);
  tree.insert(attribute.$row, element, old);
  if (old !== NO_ROW) tree.detach(old);
  return tree.nodeOrNull(old);
}

/** For the members that fail if there is nothing to remove. */
export function takeAttribute(tree: Tree, attribute: number): Attr {
  if (attribute === NO_ROW) throw domException("NotFoundError", "The element has no such attribute.");
  tree.detach(attribute);
  return tree.nodeAt(attribute);
}
