/**
 * Random uses of the DOM, which the same seed makes alike on any implementation. Left out is where slimdom departs from
 * the standard: it lets CDATA into a document, does not adopt an attribute, and cannot compare an attribute's position.
 */

const NAMES = ["a", "b", "p:a", "q:b", "xml:lang", "xmlns", "xmlns:p", "é", "1x", "a:b:c", ""];
const LOCAL_NAMES = ["a", "b", "lang", "p", "*"];
const NAMESPACES = [
  null,
  "",
  "urn:1",
  "urn:1",
  "urn:2",
  "http://www.w3.org/XML/1998/namespace",
  "http://www.w3.org/2000/xmlns/",
];
const TEXTS = ["", "x", "hello world", "\u{1F600}", "urn:1", "]]>", "?>", "long ".repeat(900)];
const DOCUMENTS = 2;
const MOST_HELD = 40;

/** A node and all under it, as plain data. */
export function outline(node) {
  if (node === null || node === undefined) return null;
  const { nodeType, nodeName, nodeValue, namespaceURI, prefix } = node;
  const attributes = Array.from(node.attributes ?? [], outline);
  const backwards = [];
  for (let child = node.lastChild; child; child = child.previousSibling) backwards.push(child.nodeName);
  return [
    nodeType,
    nodeName,
    nodeValue,
    namespaceURI,
    prefix,
    attributes,
    Array.from(node.childNodes, outline),
    backwards,
  ];
}

export function outlineOfAll(held) {
  return held.map((node) => {
    let top = node.ownerElement ?? node;
    while (top.parentNode) top = top.parentNode;
    return [
      held.indexOf(node),
      held.indexOf(node.ownerDocument),
      held.indexOf(node.parentNode),
      held.includes(top) ? held.indexOf(top) : outline(top),
      top === node && outline(node),
    ];
  });
}

/** Does one thing to the nodes, the first of which are documents, and gives what came of it. */
export function edit(held, random) {
  const any = () => {
    let node = random.pick(held);
    for (let steps = random.below(4); steps > 0; steps--) {
      node = node[random.pick(["firstChild", "lastChild", "nextSibling", "previousSibling", "parentNode"])] ?? node;
    }
    return node;
  };
  const ofType = (...types) => {
    for (let tries = 0; tries < 20; tries++) {
      const node = any();
      if (types.includes(node.nodeType)) return node;
    }
    throw new RangeError("none");
  };
  const element = () => ofType(1);
  const data = () => ofType(3, 4, 7, 8);
  const document = () => held[random.below(5) === 0 ? 1 : 0];
  const [name, namespace, text, localName] = [NAMES, NAMESPACES, TEXTS, LOCAL_NAMES].map(
    (list) => () => random.pick(list),
  );
  const childOf = (parent) => (random.below(8) === 0 ? any() : (parent.childNodes[random.below(3)] ?? null));
  const several = () => Array.from({ length: random.below(4) }, () => (random.below(2) ? text() : ofType(1, 3, 8)));
  const offset = () => random.below(8) - 1;
  const parent = () => (random.below(6) === 0 ? any() : element());
  const withChild = (change) => {
    const node = parent();
    return change(node, childOf(node));
  };
  const into = (target, node) => {
    if (target.nodeType === 9 && [node, ...node.childNodes].some((each) => each.nodeType === 4))
      throw new RangeError("none");
    return node;
  };
  const inTree = () => ofType(1, 3, 4, 7, 8, 9, 10, 11);
  const uses = [
    () => document().createElement(name()),
    () => document().createElementNS(namespace(), name()),
    () => document().createAttributeNS(namespace(), name()),
    () => document().createTextNode(text()),
    () => document().createCDATASection(text()),
    () => document().createComment(text()),
    () => document().createProcessingInstruction(name(), text()),
    () => document().createDocumentFragment(),
    () => document().implementation.createDocumentType(name(), "public", text()),
    () => held[0].appendChild(into(held[0], any())),
    () => document().importNode(any(), random.below(2) === 0),
    () => document().adoptNode(ofType(1, 3, 7, 9, 10, 11)),
    () => ofType(1, 2, 3, 4, 7, 8, 10, 11).cloneNode(random.below(2) === 0),
    () => withChild((node) => node.appendChild(into(node, any()))),
    () => element().appendChild(document().createElement("a")).append(text(), text()),
    () => element().appendChild(document().createElementNS("urn:1", "p:b")).setAttribute("a", text()),
    () => withChild((node, child) => node.insertBefore(into(node, any()), child)),
    () => withChild((node, child) => node.replaceChild(into(node, any()), child ?? any())),
    () => withChild((node, child) => node.removeChild(child ?? any())),
    () => ofType(1, 9, 11)[random.pick(["append", "prepend", "replaceChildren"])](...several()),
    () => ofType(1, 3, 8, 10)[random.pick(["before", "after", "replaceWith"])](...several()),
    () => ofType(1, 3, 8, 10).remove(),
    () => element().setAttribute(name(), text()),
    () => element().setAttributeNS(namespace(), name(), text()),
    () => element().toggleAttribute(name(), random.pick([undefined, true, false])),
    () => element().removeAttribute(name()),
    () => element().removeAttributeNS(namespace(), localName()),
    () => element().getAttributeNode(name()),
    () => element().getAttributeNS(namespace(), localName()),
    () => element().attributes[random.below(2)],
    () => {
      const [owner, attribute] = [element(), ofType(2)];
      return owner.ownerDocument === attribute.ownerDocument && owner.setAttributeNode(attribute);
    },
    () => element().removeAttributeNode(ofType(2)),
    () => ofType(2).ownerElement?.removeAttributeNode(ofType(2)),
    () => Object.assign(any(), { textContent: text() }),
    () => Object.assign(any(), { nodeValue: text() }),
    () => any().textContent,
    () => any().normalize(),
    () => data().replaceData(offset(), offset(), text()),
    () => data().insertData(offset(), text()),
    () => data().deleteData(offset(), offset()),
    () => data().substringData(offset(), offset()),
    () => ofType(3, 4).splitText(offset()),
    () => ofType(3, 4).wholeText,
    () => any().contains(any()),
    () => any().lookupNamespaceURI(random.pick([null, "", "p", "q"])),
    () => any().lookupPrefix(namespace()),
    () => any().isDefaultNamespace(namespace()),
    () => Array.from(ofType(1, 9).getElementsByTagName(random.pick(["*", "a", "p:b"])), outline),
    () => Array.from(ofType(1, 9).getElementsByTagNameNS(random.pick(["*", ...NAMESPACES]), localName()), outline),
    () => element()[random.pick(["firstElementChild", "lastElementChild", "childElementCount", "nextElementSibling"])],
    () => {
      // The order of disconnected nodes is each implementation's own.
      const position = inTree().compareDocumentPosition(inTree());
      return position & 1 ? position & ~6 : position;
    },
  ];
  const use = random.below(uses.length);
  try {
    const result = uses[use]();
    if (result?.nodeType === undefined) return [use, result];
    const known = held.indexOf(result);
    if (random.below(2) === 0)
      held[DOCUMENTS + random.below(Math.min(MOST_HELD, held.length - DOCUMENTS + 1))] = result;
    return [use, known, outline(result)];
  } catch (error) {
    if (error.code === undefined && error.message !== "none") throw error;
    return [use, error.name, error.code];
  }
}
