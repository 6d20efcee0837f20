/** An expression as a tree in XQueryX, the standard form that fontoxpath both gives and takes. */
import type { IDocumentWriter, ISimpleNodesFactory, Language } from "fontoxpath";
import { library } from "../../libraries.js";

const XQUERYX = "http://www.w3.org/2005/XQueryX";
const TREES_KEPT = 200;
const LONGEST_KEPT = 2000;

interface Property {
  readonly localName: string;
  readonly value: string;
}

interface Leaf {
  readonly nodeType: number;
  readonly data: string;
}

/** It has as much of an element as fontoxpath reads. Once parsed it never changes, so evaluations can share it. */
export class Syntax {
  readonly nodeType: number = 1;
  readonly namespaceURI: string = XQUERYX;

  constructor(
    readonly localName: string,
    readonly childNodes: (Syntax | Leaf)[] = [],
    readonly attributes: Property[] = [],
  ) {}

  get parts(): Syntax[] {
    return this.childNodes.filter((child) => child instanceof Syntax);
  }

  get text(): string {
    return this.childNodes.map((child) => (child instanceof Syntax ? child.text : child.data)).join("");
  }

  part(name: string): Syntax | undefined {
    return this.parts.find((part) => part.localName === name);
  }

  /** The expression in a part that is sure to be there. */
  inside(name: string): Syntax {
    return this.part(name)?.parts[0] as Syntax;
  }

  property(name: string): string | undefined {
    return this.attributes.find((each) => each.localName === name)?.value;
  }

  map(change: (part: Syntax) => Syntax): Syntax {
    const children = this.childNodes.map((child) => (child instanceof Syntax ? change(child) : child));
    return new Syntax(this.localName, children, this.attributes);
  }

  /** Whether it or anything in it passes, not looking into parts of the given name. */
  has(test: (syntax: Syntax) => boolean, except?: string): boolean {
    return test(this) || this.parts.some((part) => part.localName !== except && part.has(test, except));
  }
}

export function syntax(name: string, ...children: (Syntax | string)[]): Syntax {
  return new Syntax(name, children.map(leafIfText));
}

/** A name in a namespace, whatever prefixes are bound. */
export function expandedName(kind: string, namespace: string, localName: string): Syntax {
  return new Syntax(kind, [leafIfText(localName)], [{ localName: "URI", value: namespace }]);
}

function leafIfText(child: Syntax | string): Syntax | Leaf {
  return typeof child === "string" ? { nodeType: 3, data: child } : child;
}

/** Without the parentheses and the notes of its place that are around it. */
export function bare(expression: Syntax): Syntax {
  const { localName, parts } = expression;
  const [only] = parts;
  if (only === undefined || parts.length > 1) return expression;
  if (localName === "sequenceExpr" || localName === "stackTrace") return bare(only);
  const isPrimary = localName === "pathExpr" && only.parts.length === 1 && only.part("filterExpr") !== undefined;
  return isPrimary ? bare(only.inside("filterExpr")) : expression;
}

/** The name of the standard function that it calls. */
export function calledFunction(expression: Syntax): string | undefined {
  const name = expression.localName === "functionCallExpr" ? expression.part("functionName") : undefined;
  const prefix = name?.property("prefix");
  return prefix === "" || prefix === "fn" ? name?.text : undefined;
}

const FACTORY = {
  createElementNS: (_: string, name: string) => new Syntax(name.slice(name.indexOf(":") + 1)),
  createTextNode: leafIfText,
  createComment: () => undefined,
} as unknown as ISimpleNodesFactory;

const WRITER = {
  insertBefore(parent: Syntax, child: Syntax | Leaf | undefined): void {
    if (child !== undefined) parent.childNodes.push(child);
  },
  setAttributeNS(element: Syntax, _: string, name: string, value: string): void {
    element.attributes.push({ localName: name.slice(name.indexOf(":") + 1), value });
  },
} as unknown as IDocumentWriter;

/** fontoxpath's own cache has no bound, so it is off. These trees hold no bindings, and the least recently used goes. */
const trees = new Map<string, Syntax>();

/** @param debug Whether to note each expression's place, which makes it slower. */
export function parse(expression: string, isXQuery: boolean, debug = false): Syntax {
  const language = (isXQuery ? "XQueryUpdate3.1" : "XPath3.1") as Language;
  const key = `${language} ${debug} ${expression}`;
  const tree =
    trees.get(key) ??
    (library("fontoxpath").parseScript(expression, { language, debug, annotateAst: false }, FACTORY, WRITER) as never);
  trees.delete(key);
  if (expression.length <= LONGEST_KEPT) trees.set(key, tree);
  if (trees.size > TREES_KEPT) trees.delete(trees.keys().next().value as string);
  return tree;
}

/** An expression in XQuery, with other expressions in it. */
export function xquery(text: TemplateStringsArray, ...holes: Syntax[]): Syntax {
  const source = text.reduce((before, piece, at) => `${before}$hole${at - 1} ${piece}`);
  const fill = (part: Syntax): Syntax => {
    const hole = part.localName === "varRef" ? /^hole(\d+)$/.exec(part.text) : null;
    return hole === null ? part.map(fill) : (holes[Number(hole[1])] as Syntax);
  };
  return fill((parse(source, true).part("mainModule") as Syntax).inside("queryBody"));
}
