/** The proxies of the DOM's classes. */
import { type OzoneProxy, type ProxyClass, registerFamily } from "../../runtime/client/index.js";
import { MEMBERS, type XmlClassName } from "../members.js";
import { STORED_PREFIX } from "../stored-names.js";
import {
  CDATASectionProxy,
  CharacterDataProxy,
  CommentProxy,
  ProcessingInstructionProxy,
  TextProxy,
} from "./character-data-proxies.js";
import { DocumentProxy, DocumentTypeProxy } from "./document-proxy.js";
import { AttrProxy, ElementProxy } from "./element-proxies.js";
import { ChildNodeProxy, DocumentFragmentProxy, NodeProxy, ParentNodeProxy } from "./node-proxies.js";

const PROXIES: Record<XmlClassName, ProxyClass> = {
  Attr: AttrProxy,
  CDATASection: CDATASectionProxy,
  CharacterData: CharacterDataProxy,
  ChildNode: ChildNodeProxy,
  Comment: CommentProxy,
  Document: DocumentProxy,
  DocumentFragment: DocumentFragmentProxy,
  DocumentType: DocumentTypeProxy,
  Element: ElementProxy,
  Node: NodeProxy,
  ParentNode: ParentNodeProxy,
  ProcessingInstruction: ProcessingInstructionProxy,
  Text: TextProxy,
};

const proxies: Record<string, ProxyClass> = {};
for (const [className, type] of Object.entries(PROXIES)) {
  proxies[STORED_PREFIX + className] = type;
  for (const { name } of MEMBERS[className as XmlClassName]) addMethod(type, name);
}
registerFamily({ proxies, values: {} });

function addMethod({ prototype }: ProxyClass, name: string): void {
  function value(this: OzoneProxy, ...args: unknown[]): Promise<unknown> {
    return this.$call(name, args);
  }
  Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
}

export type { DOMImplementationProxy } from "./document-proxy.js";
export type { QueryItemProxy, QueryOptionsProxy } from "./node-proxies.js";
export {
  AttrProxy,
  CDATASectionProxy,
  CharacterDataProxy,
  ChildNodeProxy,
  CommentProxy,
  DocumentFragmentProxy,
  DocumentProxy,
  DocumentTypeProxy,
  ElementProxy,
  NodeProxy,
  ParentNodeProxy,
  ProcessingInstructionProxy,
  TextProxy,
};
