/** The entries of a pending update list, with the checks that each needs by itself. */
import { isName, isQualifiedName, nameOf, XMLNS_NAMESPACE, type XmlName } from "../names.js";
import { Kind, NO_ROW } from "../table/page.js";
import { hasData } from "../table/subtrees.js";
import { rowsOfNode } from "./data-model.js";
import { XPathError } from "./errors.js";
import { Pointer } from "./pointers.js";
import { namespaceFor, type Scope } from "./scope.js";

export type Insertion = "first" | "last" | "before" | "after";
export type Action = Insertion | "attributes" | "replace" | "value" | "rename" | "delete";

interface Details {
  /** Rows of the scratch table. */
  readonly content?: number[];
  readonly value?: string;
  readonly name?: XmlName;
}

/** It passes through fontoxpath as an item. */
export class Change {
  readonly nodeType: number = Kind.free;
  readonly parent: number;
  /** All of the target's rows. Later its text may run on into other text. */
  readonly rows: number[];

  constructor(
    readonly action: Action,
    readonly target: Pointer,
    readonly details: Details = {},
  ) {
    this.parent = target.source.table.parentOf(target.row);
    this.rows = rowsOfNode(target.source.table, target.row);
  }

  /** The node whose children, attributes, name or data change. */
  get changedRow(): number {
    return ["before", "after", "replace", "delete"].includes(this.action) ? this.parent : this.target.row;
  }
}

const CHILD_KINDS: number[] = [Kind.element, Kind.text, Kind.comment, Kind.instruction];

export function deletions(targets: unknown[]): Change[] {
  if (!targets.every((each) => each instanceof Pointer)) throw new XPathError("XUTY0007", "Only nodes can be deleted");
  return targets.map((target) => new Change("delete", target)).filter(({ parent }) => parent !== NO_ROW);
}

/** @param holder An element whose attributes and children are what is inserted. */
export function insertion(where: Insertion, targets: unknown[], holder: Pointer): Change[] {
  const isInside = where === "first" || where === "last";
  const target = isInside
    ? onlyTarget(targets, [Kind.element, Kind.document], "XUTY0005", "insert into needs one element or document")
    : onlyTarget(targets, CHILD_KINDS, "XUTY0006", "insert before or after needs one node that can have siblings");
  const [attributes, children] = contentOf(holder);
  const change = new Change(where, target, { content: children });
  if (change.changedRow === NO_ROW) throw new XPathError("XUDY0029", "The target has no parent");
  if (attributes.length === 0) return [change];
  const owner = target.source.pointerAt(change.changedRow);
  if (owner.nodeType === Kind.element) return [new Change("attributes", owner, { content: attributes }), change];
  throw new XPathError(isInside ? "XUTY0022" : "XUDY0030", "A document cannot have attributes");
}

export function replacement(targets: unknown[], holder: Pointer): Change {
  const target = replaced(targets);
  const [attributes, children] = contentOf(holder);
  const isAttribute = target.nodeType === Kind.attribute;
  if ((isAttribute ? children : attributes).length > 0) {
    throw new XPathError(isAttribute ? "XUTY0011" : "XUTY0010", "Attributes replace attributes, and nothing else does");
  }
  const change = new Change("replace", target, { content: isAttribute ? attributes : children });
  if (change.parent === NO_ROW) throw new XPathError("XUDY0009", "The target has no parent");
  return change;
}

export function newValue(targets: unknown[], value: string): Change {
  const target = replaced(targets);
  checkData(target.nodeType, value);
  return new Change("value", target, { value });
}

/** Refuses what could be stored, but never written as XML. */
function checkData(kind: number, data: string): void {
  if (kind === Kind.comment && /--|-$/.test(data)) {
    throw new XPathError("XQDY0072", "A comment cannot contain -- or end with -");
  }
  if (kind === Kind.instruction && data.includes("?>")) {
    throw new XPathError("XQDY0026", "A processing instruction cannot contain ?>");
  }
}

/** @param given The namespace, if the name was an `xs:QName`. */
export function renaming(targets: unknown[], names: string[], given: string | undefined, scope: Scope): Change {
  const kinds = [Kind.element, Kind.attribute, Kind.instruction];
  const target = onlyTarget(
    targets,
    kinds,
    "XUTY0012",
    "rename needs one element, attribute or processing instruction",
  );
  if (names.length !== 1) throw new XPathError("XPTY0004", "rename needs one new name");
  const text = (names[0] as string).trim();
  if (!isQualifiedName(text)) throw new XPathError("XQDY0074", `${JSON.stringify(text)} is not an XML name`);
  const [localName, prefix = ""] = text.split(":").reverse() as [string, string?];
  if (target.nodeType === Kind.instruction && (prefix !== "" || !isName(text) || /^xml$/i.test(text))) {
    throw new XPathError("XQDY0041", `A processing instruction cannot be called ${text}`);
  }
  const namespace = given ?? namespaceFor(scope, prefix, target.nodeType === Kind.element);
  if (prefix === "xmlns" || namespace === XMLNS_NAMESPACE || (text === "xmlns" && target.nodeType === Kind.attribute)) {
    throw new XPathError("XQDY0044", "The name xmlns is kept for namespace declarations");
  }
  if (namespace === undefined) throw new XPathError("XQDY0074", `The prefix ${prefix} is not bound`);
  return new Change("rename", target, { name: nameOf(prefix || null, localName, namespace || null) });
}

function replaced(targets: unknown[]): Pointer {
  return onlyTarget(targets, [...CHILD_KINDS, Kind.attribute], "XUTY0008", "replace needs one node, and no document");
}

function onlyTarget(targets: unknown[], kinds: number[], code: string, need: string): Pointer {
  const [target] = targets;
  if (target === undefined) throw new XPathError("XUDY0027", `The target matches nothing, and ${need}`);
  if (targets.length > 1) {
    throw new XPathError(code, `The target has ${targets.length} items, and ${need}. Use "for $x in … return …"`);
  }
  if (target instanceof Pointer && kinds.includes(target.nodeType)) return target;
  throw new XPathError(code, `The target is of the wrong kind: ${need}`);
}

function contentOf({ source: { table }, row }: Pointer): [attributes: number[], children: number[]] {
  for (const each of table.subtreeOf(row)) {
    if (hasData(table.kindOf(each))) checkData(table.kindOf(each), table.dataOf(each));
  }
  const children = [...table.childrenOf(row)];
  return [
    [...table.attributesOf(row)],
    children.filter((child) => table.kindOf(child) !== Kind.text || table.dataOf(child) !== ""),
  ];
}
