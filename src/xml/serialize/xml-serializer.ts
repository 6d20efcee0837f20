import { asNode, type Node } from "../dom/node.js";
import { type SerializeOptions, serializeToString } from "./index.js";

/** Writes a node as a string, inside a method or outside any database. */
export class XMLSerializer {
  /** Throws `OZONE_BAD_XML` for what could not be read back. An attribute by itself gives its escaped value. */
  serializeToString(node: Node, options?: SerializeOptions): string {
    const { $document: document, $tree: tree, $row: row } = asNode(node);
    const isDocument = node.nodeType === node.DOCUMENT_NODE;
    const declaration = isDocument ? document.$declaration : null;
    return serializeToString(tree, row, options, { isDocument, isHtml: document.$isHtml, declaration });
  }
}
