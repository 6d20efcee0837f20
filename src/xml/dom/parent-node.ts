import { asciiLowerCase } from "../names.js";
import { NO_ROW } from "../table/page.js";
import { attributeValue, ignoresCase } from "./attributes.js";
import { orNull } from "./checked-names.js";
import type { Element } from "./element.js";
import { gather } from "./insertion.js";
import { CHILD_ELEMENTS, descendants, elementFrom, HTMLCollection, sameList, type Watch } from "./lists.js";
import { insertNode, replaceChildrenWith } from "./mutation.js";
import { Node } from "./node.js";
import type { Tree } from "./tree.js";

/** What documents, fragments and elements share. */
export abstract class ParentNode extends Node {
  get children(): HTMLCollection {
    return sameList(this, "children", () => new HTMLCollection(this, CHILD_ELEMENTS));
  }

  get childElementCount(): number {
    return this.children.length;
  }

  get firstElementChild(): Element | null {
    const tree = this.$tree;
    return tree.nodeOrNull(elementFrom(tree, tree.firstChildOf(this.$row), "nextOf"));
  }

  get lastElementChild(): Element | null {
    const tree = this.$tree;
    return tree.nodeOrNull(elementFrom(tree, tree.lastChildOf(this.$row), "previousOf"));
  }

  append(...nodes: (Node | string)[]): void {
    insertNode(this, this.$gather(nodes), null);
  }

  prepend(...nodes: (Node | string)[]): void {
    insertNode(this, this.$gather(nodes), this.firstChild);
  }

  replaceChildren(...nodes: (Node | string)[]): void {
    replaceChildrenWith(this, this.$gather(nodes));
  }

  /** The first element under this node with that `id`. There is no index: it reads up to that element. */
  getElementById(id: string): Element | null {
    const step = descendants((tree, row) => attributeValue(tree, row, "id") === String(id));
    return id === "" ? null : this.$tree.nodeOrNull(step(this.$tree, this.$row, NO_ROW));
  }

  getElementsByTagName(qualifiedName: string): HTMLCollection {
    const [name, lowerCase] = [String(qualifiedName), asciiLowerCase(String(qualifiedName))];
    return this.$elements(
      `tag ${name}`,
      (tree, row) => name === "*" || tree.nameOf(row).name === (ignoresCase(tree, row) ? lowerCase : name),
    );
  }

  getElementsByTagNameNS(namespace: string | null, localName: string): HTMLCollection {
    const wanted = orNull(namespace);
    return this.$elements(JSON.stringify([wanted, localName]), (tree, row) => {
      const name = tree.nameOf(row);
      return (wanted === "*" || name.namespaceURI === wanted) && (localName === "*" || name.localName === localName);
    });
  }

  getElementsByClassName(classNames: string): HTMLCollection {
    const wanted = tokensOf(String(classNames));
    return this.$elements(
      `class ${classNames}`,
      (tree, row) => {
        const present = tokensOf(attributeValue(tree, row, "class") ?? "");
        return wanted.length > 0 && wanted.every((name) => present.includes(name));
      },
      true,
    );
  }

  /** @internal */
  protected $elements(
    key: string,
    matches: (tree: Tree, element: number) => boolean,
    readsAttributes = false,
  ): HTMLCollection {
    const watch: Watch = (tree, _, found) =>
      tree.elementChanges.watch(found, (row) => matches(tree, row), readsAttributes);
    return sameList(this, key, () => new HTMLCollection(this, descendants(matches), watch));
  }

  private $gather(nodes: (Node | string)[]): Node {
    this.$tree.requireWritable(this.$row);
    return gather(this, nodes);
  }
}

/** Holds nodes that are then inserted together. */
export class DocumentFragment extends ParentNode {
  get nodeName(): string {
    return "#document-fragment";
  }
}

function tokensOf(text: string): string[] {
  return text.match(/[^\t\n\f\r ]+/g) ?? [];
}
