/** What a client may call on each class. The definitions, the proxies and `opp`'s lock levels all follow this table. */
import type { TypeSchema } from "../descriptor/model.js";
import {
  anySchema,
  booleanSchema,
  nullSchema,
  numberSchema,
  objectSchema,
  referenceSchema,
  stringSchema,
  unionSchema,
} from "../descriptor/schema.js";
import { signatureReader } from "../descriptor/signatures.js";
import type { MethodDefinition } from "../runtime/engine/index.js";
import type { Document } from "./dom/document.js";
import { STORED_PREFIX } from "./stored-names.js";

const STRING = stringSchema();
const NODE = referenceSchema(`${STORED_PREFIX}Node`);
const ELEMENT = referenceSchema(`${STORED_PREFIX}Element`);

const { methods } = signatureReader({
  ...named(STRING, "name qualifiedName localName classNames id className value data target title where"),
  ...named(STRING, "publicId systemId expression"),
  ...named(orNull(STRING), "namespace prefix text rootName"),
  ...named(numberSchema(), "offset count"),
  ...named(booleanSchema(), "deep force readOnly"),
  ...named(NODE, "node child"),
  ...named(orNull(NODE), "other successor"),
  ...named(ELEMENT, "element body"),
  nodes: unionSchema([NODE, STRING]),
  attribute: referenceSchema(`${STORED_PREFIX}Attr`),
  doctype: orNull(referenceSchema(`${STORED_PREFIX}DocumentType`)),
  options: objectSchema([
    { name: "namespaces", schema: objectSchema([], { string: STRING }), optional: true },
    { name: "variables", schema: objectSchema([], { string: anySchema() }), optional: true },
  ]),
});

const NAMED = reads("namespaceURI prefix localName");

const CHILD = [
  ...reads("previousElementSibling nextElementSibling"),
  ...writes("before(...nodes) after(...nodes) replaceWith(...nodes) remove()"),
];

/** Each class lists what it adds to its base. */
export const MEMBERS = {
  Node: [
    ...reads(`nodeType nodeName nodeValue textContent ownerDocument parentNode parentElement firstChild lastChild
      previousSibling nextSibling isConnected isReadOnly getRootNode() hasChildNodes() contains(other)
      isEqualNode(other) isSameNode(other) compareDocumentPosition(node)
      lookupPrefix(namespace) lookupNamespaceURI(prefix) isDefaultNamespace(namespace)
      query(expression, options?) $queryLines(expression, options) $events(position, version, looksAhead)`),
    ...lists("childNodes"),
    ...writes(`appendChild(node) insertBefore(node, successor) replaceChild(node, child) removeChild(child)
      cloneNode(deep?) normalize() setReadOnly(readOnly?) update(expression, options?)`),
    ...setters("setNodeValue(text) setTextContent(text)"),
  ],
  ParentNode: [
    ...reads("childElementCount firstElementChild lastElementChild getElementById(id)"),
    ...lists(`children getElementsByTagName(qualifiedName) getElementsByTagNameNS(namespace, localName)
      getElementsByClassName(classNames)`),
    ...writes("append(...nodes) prepend(...nodes) replaceChildren(...nodes)"),
  ],
  ChildNode: CHILD,
  Document: [
    ...reads("contentType doctype documentElement title head body"),
    ...lists("forms images links anchors"),
    ...writes(`createElement(localName) createElementNS(namespace, qualifiedName) createAttribute(localName)
      createAttributeNS(namespace, qualifiedName) createDocumentFragment() createTextNode(data) createComment(data)
      createCDATASection(data) createProcessingInstruction(target, data) importNode(node, deep?) adoptNode(node)`),
    ...setters("setTitle(title) setBody(body)"),
    ...ofImplementation(`$createDocumentType(name, publicId, systemId) $createDocument(namespace, rootName, doctype?)
      $createHTMLDocument(title?)`),
  ],
  DocumentFragment: [],
  Element: [
    ...NAMED,
    ...CHILD,
    ...reads(`tagName id className hasAttributes() getAttributeNames()
      hasAttribute(qualifiedName) hasAttributeNS(namespace, localName)
      getAttribute(qualifiedName) getAttributeNS(namespace, localName)
      getAttributeNode(qualifiedName) getAttributeNodeNS(namespace, localName)`),
    ...lists("attributes"),
    ...writes(`setAttribute(qualifiedName, value) setAttributeNS(namespace, qualifiedName, value)
      removeAttribute(qualifiedName) removeAttributeNS(namespace, localName) toggleAttribute(qualifiedName, force?)
      setAttributeNode(attribute) setAttributeNodeNS(attribute) removeAttributeNode(attribute)
      insertAdjacentElement(where, element) insertAdjacentText(where, data)`),
    ...setters("setId(id) setClassName(className)"),
  ],
  Attr: [...NAMED, ...reads("name value ownerElement specified"), ...setters("setValue(value)")],
  DocumentType: [...reads("name publicId systemId internalSubset"), ...lists("entities notations")],
  CharacterData: [
    ...reads("data length substringData(offset, count)"),
    ...writes("appendData(data) insertData(offset, data) deleteData(offset, count) replaceData(offset, count, data)"),
    ...setters("setData(data)"),
  ],
  Text: [...reads("wholeText"), ...writes("splitText(offset)")],
  CDATASection: [],
  Comment: [],
  ProcessingInstruction: reads("target"),
} satisfies Record<string, readonly MethodDefinition[]>;

export type XmlClassName = keyof typeof MEMBERS;

function named(schema: TypeSchema, names: string): Record<string, TypeSchema> {
  return Object.fromEntries(names.split(" ").map((name) => [name, schema]));
}

function orNull(schema: TypeSchema): TypeSchema {
  return unionSchema([schema, nullSchema()]);
}

function split(signatures: string): string[] {
  return signatures.split(/(?<!,)\s+/);
}

function reads(signatures: string): MethodDefinition[] {
  return methods("READ", ...split(signatures));
}

function writes(signatures: string): MethodDefinition[] {
  return methods("WRITE", ...split(signatures));
}

/** A client gets a list as an array. */
function lists(signatures: string): MethodDefinition[] {
  return reads(signatures).map((method) => ({
    ...method,
    invoke(node, args) {
      const member = Reflect.get(node, method.name);
      return [...(method.getter ? member : Reflect.apply(member, node, args))];
    },
  }));
}

/** `setData(data)` assigns to `data`. */
function setters(signatures: string): MethodDefinition[] {
  return writes(signatures).map((method) => {
    const property = method.name.charAt(3).toLowerCase() + method.name.slice(4);
    return { ...method, invoke: (node, [value]) => void Reflect.set(node, property, value) };
  });
}

/** An implementation is no database object, so its document takes the calls. */
function ofImplementation(signatures: string): MethodDefinition[] {
  return writes(signatures).map((method) => ({
    ...method,
    invoke(document, args) {
      const { implementation } = document as Document;
      return Reflect.apply(Reflect.get(implementation, method.name.slice(1)), implementation, args);
    },
  }));
}
