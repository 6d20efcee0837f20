import { anySchema, arraySchema, stringSchema } from "../descriptor/schema.js";
import { signatureReader } from "../descriptor/signatures.js";
import type { ClassDefinition, ClassValue, FieldDefinition } from "../runtime/engine/index.js";
import { Attr } from "./dom/attr.js";
import { CDATASection, CharacterData, Comment, ProcessingInstruction, Text } from "./dom/character-data.js";
import { ChildNode } from "./dom/child-node.js";
import { Document } from "./dom/document.js";
import { DocumentType } from "./dom/document-type.js";
import { Element } from "./dom/element.js";
import { Node } from "./dom/node.js";
import { DocumentFragment, ParentNode } from "./dom/parent-node.js";
import { MEMBERS, type XmlClassName } from "./members.js";
import { STORED_PREFIX } from "./stored-names.js";
import { NAME_PREFIX } from "./transfer/ids.js";
import { DocumentImport } from "./transfer/import.js";

function fields(...names: string[]): FieldDefinition[] {
  return names.map((name) => ({ name, scope: "private", schema: anySchema() }));
}

function define(name: XmlClassName, type: ClassValue, superclass?: XmlClassName): ClassDefinition {
  return {
    name: STORED_PREFIX + name,
    class: type,
    ...(superclass && { superclass: STORED_PREFIX + superclass }),
    fields: [],
    constructors: [],
    methods: [],
    unlistedMethods: MEMBERS[name],
    handle: true,
    insteadOfCopy: "Use its method cloneNode.",
  };
}

export const XML_CLASSES: readonly ClassDefinition[] = [
  { ...define("Node", Node), fields: fields("$document", "$row") },
  define("ParentNode", ParentNode, "Node"),
  define("ChildNode", ChildNode, "Node"),
  {
    ...define("Document", Document, "ParentNode"),
    fields: fields("$pages", "$rows", "$free", "$version", "$contentType", "$declaration", "$hasReadOnly"),
    constructors: [[{ name: "contentType", schema: stringSchema(), optional: true }]],
    handle: false,
    namePrefix: NAME_PREFIX,
  },
  define("DocumentFragment", DocumentFragment, "ParentNode"),
  define("Element", Element, "ParentNode"),
  define("Attr", Attr, "Node"),
  define("DocumentType", DocumentType, "ChildNode"),
  define("CharacterData", CharacterData, "ChildNode"),
  define("Text", Text, "CharacterData"),
  define("CDATASection", CDATASection, "Text"),
  define("Comment", Comment, "CharacterData"),
  define("ProcessingInstruction", ProcessingInstruction, "CharacterData"),
  {
    name: `${STORED_PREFIX}Import`,
    class: DocumentImport,
    fields: fields("$document", "$parent", "$chunks"),
    constructors: [[{ name: "contentType", schema: stringSchema() }]],
    methods: [],
    unlistedMethods: signatureReader({ chunk: arraySchema(anySchema()) }).methods(
      "WRITE",
      "$append(number, chunk)",
      "$finish(chunks, id)",
      "$abandon()",
    ),
  },
];
