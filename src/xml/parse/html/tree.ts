import type { DefaultTreeAdapterMap, DefaultTreeAdapterTypes, TreeAdapter } from "parse5";
import { library } from "../../../libraries.js";
import type { Position } from "../../../text/position.js";
import { Fault } from "../fault.js";
import {
  MAX_ATTRIBUTES,
  MAX_ELEMENT_DEPTH,
  MAX_HTML_ELEMENTS,
  overLimit,
  tooDeep,
  tooManyAttributes,
} from "../limits.js";
import { flattened } from "../text-buffer.js";

type Node = DefaultTreeAdapterTypes.ChildNode;
type Parent = DefaultTreeAdapterTypes.ParentNode;

interface TokenizerInternals {
  readonly currentToken: { readonly attrs: readonly unknown[] };
  _leaveAttrName(): void;
}

/** Parses a page as a browser without scripts does, within the limits. */
export function parsePage(text: string): Parent {
  const parser = new (library("parse5").Parser)({ treeAdapter: limitedAdapter(), scriptingEnabled: false });
  limitAttributes(parser.tokenizer as unknown as TokenizerInternals);
  try {
    parser.tokenizer.write(text, true);
    return parser.document;
  } catch (error) {
    // parse5 recurses for each template that is open at the end.
    const fault =
      error instanceof RangeError ? new Fault("Too many templates are left open. Close them.", "OZONE_LIMIT") : error;
    if (fault instanceof Fault) fault.position = positionOf(parser.tokenizer.preprocessor);
    throw fault;
  }
}

/** The nodes under `root` in document order, with `null` at the end of each element. */
export function* walk(root: Parent): Generator<Node | null> {
  const open = [root.childNodes.values()];
  for (let children = open.at(-1); children !== undefined; children = open.at(-1)) {
    const node: Node | undefined = children.next().value;
    if (node === undefined) {
      open.pop();
      if (open.length > 0) yield null;
    } else {
      yield node;
      if ("tagName" in node) open.push(("content" in node ? node.content : node).childNodes.values());
    }
  }
}

/** parse5 compares each attribute with all before it, so the end of the tag would be too late. */
function limitAttributes(tokenizer: TokenizerInternals): void {
  const addAttribute = tokenizer._leaveAttrName;
  tokenizer._leaveAttrName = () => {
    addAttribute.call(tokenizer);
    if (tokenizer.currentToken.attrs.length > MAX_ATTRIBUTES) throw tooManyAttributes();
  };
}

function insertBefore(parent: Parent, node: Node, successor: Node): void {
  parent.childNodes.splice(parent.childNodes.lastIndexOf(successor), 0, node);
  node.parentNode = parent;
}

function positionOf({ line, col }: { line: number; col: number }): Position {
  return { line, column: Math.max(1, col) };
}

/** It also flattens strings, which parse5 builds a character at a time. */
function limitedAdapter(): TreeAdapter<DefaultTreeAdapterMap> {
  const { defaultTreeAdapter: adapter } = library("parse5");
  let [depth, elements] = [0, 0];
  return {
    ...adapter,
    createElement(tagName, namespace, attributes) {
      // Misnested formatting is opened again in each block, so a short page can make many.
      if (++elements > MAX_HTML_ELEMENTS) {
        throw overLimit("The page has more than", MAX_HTML_ELEMENTS, "elements", "Split it, or convert it to XML.");
      }
      for (const { value } of attributes) flattened(value);
      return adapter.createElement(tagName, namespace, attributes);
    },
    createCommentNode: (data) => adapter.createCommentNode(flattened(data)),
    insertText: (parent, text) => adapter.insertText(parent, flattened(text)),
    // What strays into a table goes before it. parse5 would look for the table from the first child each time.
    insertBefore,
    insertTextBefore(parent, text, table) {
      const previous = parent.childNodes[parent.childNodes.lastIndexOf(table) - 1];
      if (previous !== undefined && "value" in previous) previous.value += flattened(text);
      else insertBefore(parent, adapter.createTextNode(flattened(text)), table);
    },
    onItemPush() {
      if (++depth > MAX_ELEMENT_DEPTH) throw tooDeep();
    },
    onItemPop(element) {
      depth--;
      const last = element.childNodes.at(-1);
      if (last !== undefined && "value" in last) flattened(last.value);
    },
  };
}
