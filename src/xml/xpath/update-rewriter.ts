/**
 * Turns an updating expression into one whose value is its list of changes. fontoxpath's own list is copied for each
 * entry that a `for` adds, and is checked only while it is applied.
 */

import { Kind } from "../table/page.js";
import { copyTree } from "../table/subtrees.js";
import { applyChanges, notOnlyChanges } from "./apply-changes.js";
import { Change, deletions, type Insertion, insertion, newValue, renaming, replacement } from "./changes.js";
import { rootOf, stringValue } from "./data-model.js";
import { XPathError } from "./errors.js";
import type { Natives } from "./natives.js";
import { Pointer, type Source } from "./pointers.js";
import { Rewriter } from "./rewriter.js";
import type { Scope } from "./scope.js";
import { Syntax, syntax, xquery } from "./syntax.js";

const UPDATES = /^(insert|delete|replace|rename)Expr$/;
/** The parts of an expression whose value is passed on as it is, so that they can be updating if the whole can. */
const PASSES_ON =
  /^(module|mainModule|queryBody|stackTrace|sequenceExpr|flworExpr|returnClause|ifThenElseExpr|(then|else)Clause|(type)?switchExpr((Case|Default)Clause)?|resultExpr)$/;

export function isUpdate({ localName }: Syntax): boolean {
  return UPDATES.test(localName);
}

export function checkPlacesOfUpdates(expression: Syntax, isAllowed = true): void {
  const { localName: form } = expression;
  if (isUpdate(expression) && !isAllowed) {
    throw new XPathError("XUST0001", "An insert, delete, replace or rename stands where a value is needed");
  }
  const allowsInParts = form === "modifyExpr" || form === "functionBody" || (isAllowed && PASSES_ON.test(form));
  for (const part of expression.parts) checkPlacesOfUpdates(part, allowsInParts);
}

export function asChanges(items: unknown[]): Change[] {
  if (items.every((item) => item instanceof Change)) return items;
  throw notOnlyChanges();
}

export class UpdateRewriter extends Rewriter {
  constructor(
    natives: Natives,
    private readonly scratch: Source,
  ) {
    super(natives);
  }

  override rewrite(expression: Syntax, scope: Scope): Syntax {
    const rewritten = super.rewrite(expression, scope);
    if (rewritten.localName === "functionDecl") return withoutUpdatingMark(rewritten);
    if (rewritten.localName === "transformExpr") return this.transform(rewritten);
    return isUpdate(rewritten) ? this.update(rewritten, scope) : rewritten;
  }

  private update(update: Syntax, scope: Scope): Syntax {
    const { natives } = this;
    const target = update.inside("targetExpr");
    if (update.localName === "deleteExpr") return natives.call(deletions, target);
    if (update.localName === "insertExpr") {
      const where = placeOfInsertion(update);
      const content = holderOf(update.inside("sourceExpr"));
      return natives.call((targets, [holder]) => insertion(where, targets, holder as Pointer), target, content);
    }
    if (update.localName === "renameExpr") {
      const call = natives.call(
        (targets, names, [namespace]) => [renaming(targets, names as string[], namespace as string | undefined, scope)],
        target,
        xquery`$ozone.name ! fn:string(.)`,
        xquery`$ozone.name[. instance of xs:QName] ! fn:string(fn:namespace-uri-from-QName(.))`,
      );
      return xquery`let $ozone.name := fn:data(${update.inside("newNameExpr")}) return ${call}`;
    }
    const content = update.inside("replacementExpr");
    if (update.part("replaceValue") === undefined) {
      return natives.call((targets, [holder]) => [replacement(targets, holder as Pointer)], target, holderOf(content));
    }
    const texts = xquery`fn:data(${content}) ! fn:string(.)`;
    return natives.call((targets, pieces) => [newValue(targets, pieces.join(" "))], target, texts);
  }

  private transform(transform: Syntax): Syntax {
    const copies = transform.part("transformCopies")?.parts ?? [];
    const bindings = copies.map((copy) => {
      const name = copy.inside("varRef");
      const variable = syntax("typedVariableBinding", new Syntax("varName", name.childNodes, name.attributes));
      const value = this.natives.call((items) => [this.copyOf(items)], copy.inside("copySource"));
      return syntax("forClause", syntax("forClauseItem", variable, syntax("forExpr", value)));
    });
    const modify = this.natives.call(
      (roots, items) => [this.modify(roots as Pointer[], asChanges(items))],
      syntax("sequenceExpr", ...copies.map((copy) => copy.part("varRef") as Syntax)),
      transform.inside("modifyExpr"),
    );
    const result = xquery`if (${modify}) then ${transform.inside("returnExpr")} else ()`;
    return syntax("flworExpr", ...bindings, syntax("returnClause", result));
  }

  private copyOf([original, other]: unknown[]): Pointer {
    if (!(original instanceof Pointer) || other !== undefined) throw new XPathError("XUTY0013", "copy needs one node");
    const [from, to] = [original.source.table, this.scratch.table];
    if (original.nodeType !== Kind.text)
      return this.scratch.pointerAt(copyTree(from, original.row, to, { deep: true }));
    return this.scratch.pointerAt(to.create(Kind.text, undefined, stringValue(from, original.row)));
  }

  private modify(copies: Pointer[], changes: Change[]): true {
    const { scratch } = this;
    const isCopied = ({ target: { source, row } }: Change): boolean =>
      source === scratch && copies.some((copy) => copy.row === rootOf(scratch.table, row));
    if (!changes.every(isCopied)) throw new XPathError("XUDY0014", "modify can only change what its copy has made");
    applyChanges(changes, scratch.table);
    return true;
  }
}

/** An element's constructor has the same rules for content as an insertion: it copies nodes, and makes text of the rest. */
function holderOf(content: Syntax): Syntax {
  return xquery`element holder { ${content} }`;
}

function placeOfInsertion(insert: Syntax): Insertion {
  if (insert.part("insertBefore")) return "before";
  if (insert.part("insertAfter")) return "after";
  return insert.part("insertInto")?.part("insertAsFirst") ? "first" : "last";
}

function withoutUpdatingMark({ localName, parts }: Syntax): Syntax {
  return syntax(localName, ...parts.filter((part) => part.part("annotationName")?.text !== "updating"));
}
