/** The nodes that an expression constructs. They live in memory, and only copies of them enter a document. */
import type { IDocumentWriter, INodesFactory } from "fontoxpath";
import { nameInNamespace } from "../dom/checked-names.js";
import { nameOf, type XmlName } from "../names.js";
import { EditableTable, NEVER_SAVED } from "../table/editable-table.js";
import { Kind } from "../table/page.js";
import { Pointer, Source } from "./pointers.js";

/** It has what fontoxpath uses of a node that it has made. */
class NewNode extends Pointer {
  override get value(): string {
    return super.value;
  }

  override set value(value: string) {
    this.source.table.setData(this.row, value);
  }

  normalize(): void {
    // Adjacent text is already seen as one node.
  }
}

export function newScratch(): Source {
  const table = new EditableTable(NEVER_SAVED);
  table.create(Kind.document);
  table.create(Kind.limbo);
  return new Source(table, Number.MAX_SAFE_INTEGER, true);
}

export function buildersIn(scratch: Source): { nodesFactory: INodesFactory; documentWriter: IDocumentWriter } {
  const { table } = scratch;
  const create = (kind: number, name?: XmlName, data?: string): Pointer =>
    new NewNode(scratch, table.create(kind, name, data));
  const nodesFactory = {
    createDocument: () => create(Kind.document),
    createElementNS: (namespace: string, name: string) => create(Kind.element, spelled(namespace, name)),
    createAttributeNS: (namespace: string, name: string) => create(Kind.attribute, spelled(namespace, name), ""),
    createTextNode: (data: string) => create(Kind.text, undefined, data),
    createComment: (data: string) => create(Kind.comment, undefined, data),
    createProcessingInstruction: (target: string, data: string) =>
      create(Kind.instruction, nameOf(null, target, null), data),
  };
  const documentWriter = {
    insertBefore: (parent: Pointer, child: Pointer) => table.insert(child.row, parent.row),
    setAttributeNS: (element: Pointer, namespace: string, name: string, value: string) =>
      table.insert(table.create(Kind.attribute, spelled(namespace, name), value), element.row),
  };
  return { nodesFactory, documentWriter } as never;
}

/** A name in no namespace is taken as it is, since one that is copied from HTML may hold any character. */
function spelled(namespace: string | null, name: string): XmlName {
  return namespace && name.includes(":") ? nameInNamespace(namespace, name) : nameOf(null, name, namespace || null);
}
