import type { DoctypeDeclaration, EntityDeclaration, NotationDeclaration } from "../events.js";
import { ChildNode } from "./child-node.js";

/** A notation that a document type declares. It is a plain value, since today's DOM has no such node. */
export interface Notation extends NotationDeclaration {
  readonly nodeType: number;
  readonly nodeName: string;
}

/** A general entity that a document type declares. It is a plain value, like a notation. */
export interface Entity extends EntityDeclaration, Notation {}

/** The entities or notations of a document type. They cannot be changed. */
export class DeclarationMap<T extends Notation> implements Iterable<T> {
  readonly [index: number]: T;
  readonly length: number;

  /** @internal */
  constructor(declarations: readonly T[]) {
    this.length = declarations.length;
    Object.freeze(Object.assign(this, declarations.map(Object.freeze)));
  }

  item(index: number): T | null {
    return this[index >>> 0] ?? null;
  }

  getNamedItem(name: string): T | null {
    return [...this].find((each) => each.name === name) ?? null;
  }

  [Symbol.iterator](): IterableIterator<T> {
    return Array.prototype.values.call(this);
  }
}

/** A document type declaration. What it declares cannot be changed. */
export class DocumentType extends ChildNode {
  get nodeName(): string {
    return this.name;
  }

  get name(): string {
    return this.$declared().name;
  }

  get publicId(): string {
    return this.$declared().publicId;
  }

  get systemId(): string {
    return this.$declared().systemId;
  }

  /** The text between the brackets. */
  get internalSubset(): string | null {
    return this.$declared().internalSubset;
  }

  get entities(): DeclarationMap<Entity> {
    return asNodes(this.$declared().entities, ChildNode.ENTITY_NODE);
  }

  get notations(): DeclarationMap<Notation> {
    return asNodes(this.$declared().notations, ChildNode.NOTATION_NODE);
  }

  private $declared(): DoctypeDeclaration {
    return this.$tree.doctypeOf(this.$row);
  }
}

function asNodes<T extends NotationDeclaration>(
  declarations: readonly T[],
  nodeType: number,
): DeclarationMap<T & Notation> {
  return new DeclarationMap(declarations.map((each) => ({ ...each, nodeType, nodeName: each.name })));
}
