import { parseXmlDocument } from "slimdom";
import { Document } from "../../src/xml/index.js";

/** Builds the last child first, so that the order of rows is not that of the document. */
export function documentOf(xml) {
  const document = new Document();
  const copy = (node) => {
    if (node.nodeType === 3) return document.createTextNode(node.data);
    if (node.nodeType === 4) return document.createCDATASection(node.data);
    if (node.nodeType === 7) return document.createProcessingInstruction(node.target, node.data);
    if (node.nodeType === 8) return document.createComment(node.data);
    if (node.nodeType === 10) return document.implementation.createDocumentType(node.name, "", "");
    const element = document.createElementNS(node.namespaceURI, node.nodeName);
    for (const { namespaceURI, name, value } of node.attributes) element.setAttributeNS(namespaceURI, name, value);
    return fill(element, node);
  };
  const fill = (parent, original) => {
    for (const child of original.childNodes.toReversed()) parent.insertBefore(copy(child), parent.firstChild);
    return parent;
  };
  return fill(document, parseXmlDocument(xml));
}

export function siblings(count) {
  const document = new Document();
  const root = document.appendChild(document.createElement("r"));
  for (let index = 0; index < count; index++) {
    const x = root.appendChild(document.createElement("x"));
    x.setAttribute("a", String(index));
    x.appendChild(document.createElement("y")).append("text");
  }
  return document;
}

/** How many times the work reads a cell of the document's pages. */
export function cellsRead(document, work) {
  const tree = document.$tree;
  const { cell } = tree;
  let reads = 0;
  tree.cell = (row, column) => {
    reads++;
    return cell.call(tree, row, column);
  };
  work(document);
  return reads;
}
