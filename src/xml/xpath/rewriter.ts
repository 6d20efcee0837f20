/** Rewrites an expression so that fontoxpath never sorts nodes, and sees only those whose values it needs. */
import type { Natives } from "./natives.js";
import { alongAxis, type Batch, compareNodes, follow, inDocumentOrder, sift, union } from "./node-sets.js";
import { addStep, ignoresPosition, type Plan, planStep } from "./planning.js";
import { namespaceFor, type Scope, scopeWithin } from "./scope.js";
import type { Step } from "./steps.js";
import { bare, calledFunction, expandedName, type Syntax, syntax, xquery } from "./syntax.js";

const CONTEXT = syntax("contextItemExpr");

const SET_OPERATORS: Record<string, (items: unknown[], others: unknown[]) => Batch[]> = {
  unionOp: union,
  intersectOp: (items, others) => sift(items, others, true),
  exceptOp: (items, others) => sift(items, others, false),
};
const NODE_COMPARISONS: Record<string, number> = { nodeBeforeOp: -1, isOp: 0, nodeAfterOp: 1 };

export class Rewriter {
  /** For each expression that opens batches, the one that gives them. */
  private readonly unopened = new Map<Syntax, Syntax>();

  constructor(protected readonly natives: Natives) {}

  rewrite(expression: Syntax, outer: Scope): Syntax {
    const scope = scopeWithin(expression, outer);
    const { localName: form } = expression;
    if (form === "pathExpr") return this.path(expression, scope);
    const rewritten = expression.map((part) => this.rewrite(part, scope));
    if (calledFunction(rewritten) === "count") return this.count(rewritten);

    const [operator, sign] = [SET_OPERATORS[form], NODE_COMPARISONS[form]];
    if (operator === undefined && sign === undefined) return rewritten;
    const operands = [rewritten.inside("firstOperand"), rewritten.inside("secondOperand")];
    if (operator) return this.opened(this.natives.call(operator, ...operands.map((each) => this.closed(each))));
    return this.natives.call(
      (items, others) => {
        const order = compareNodes(items, others);
        return order === undefined ? [] : [order === sign];
      },
      ...operands,
    );
  }

  givesOnlyNodes(rewritten: Syntax): boolean {
    return this.unopened.has(bare(rewritten));
  }

  private path(path: Syntax, scope: Scope): Syntax {
    // So far the path is `steps`, taken from `reached`.
    let reached = CONTEXT;
    let fromRoot = false;
    let steps: Step[] = [];
    let isSorted = true;
    const take = (): Syntax => {
      const [rooted, taken] = [fromRoot, steps];
      [fromRoot, steps, isSorted] = [false, [], true];
      const batches = this.natives.call((items) => follow(items, rooted, taken), this.closed(reached));
      return this.opened(batches);
    };

    for (const [at, part] of path.parts.entries()) {
      const plan = planStep(part, scope);
      if (part.localName === "rootExpr") fromRoot = true;
      else if (plan?.rest.every(ignoresPosition)) {
        addStep(steps, plan.step);
        const predicates = plan.rest.map((each) => this.rewrite(each, scope));
        if (predicates.length > 0) reached = filtered(take(), predicates);
      } else if (plan !== undefined) {
        reached = xquery`${take()} ! ${this.counted(part, plan, scope)}`;
        isSorted = false;
      } else {
        const step = syntax("pathExpr", this.rewrite(part, scope));
        const results = at === 0 ? step : xquery`${take()} ! ${step}`;
        reached = at > 0 && at === path.parts.length - 1 ? this.orderedIfNodes(results) : results;
      }
    }
    return fromRoot || steps.length > 0 || !isSorted ? take() : reached;
  }

  /** A step from one node, with predicates that may ask for positions. */
  private counted(written: Syntax, { step, rest }: Plan, scope: Scope): Syntax {
    // fontoxpath walks only as far as a `[1]` needs, and gets these two axes right.
    if (written.part("xpathAxis")?.text.endsWith("-sibling")) return syntax("pathExpr", this.expanded(written, scope));
    const nodes = this.opened(this.natives.call((origin) => alongAxis(origin, step), CONTEXT));
    return filtered(
      nodes,
      rest.map((each) => this.rewrite(each, scope)),
    );
  }

  /** fontoxpath would take a prefix such as `math` or `map` for its own. */
  private expanded(step: Syntax, scope: Scope): Syntax {
    return step.map((part) => {
      const namespace = part.localName === "nameTest" && namespaceFor(scope, part.property("prefix") ?? "", false);
      return namespace ? expandedName("nameTest", namespace, part.text) : this.rewrite(part, scope);
    });
  }

  private orderedIfNodes(results: Syntax): Syntax {
    const ordered = this.opened(this.natives.call(inDocumentOrder, xquery`$ozone.items`));
    return xquery`let $ozone.items := ${results}
      return if (some $ozone.item in $ozone.items satisfies $ozone.item instance of node()) then ${ordered}
      else $ozone.items`;
  }

  private count(call: Syntax): Syntax {
    const [nodes, other] = call.part("arguments")?.parts ?? [];
    if (nodes === undefined || other !== undefined || !this.givesOnlyNodes(nodes)) return call;
    const sum = (batches: unknown[]): number[] => [
      (batches as Batch[]).reduce((all, { rows }) => all + rows.length, 0),
    ];
    return xquery`xs:integer(${this.natives.call(sum, this.closed(nodes))})`;
  }

  private opened(batches: Syntax): Syntax {
    const nodes = syntax(
      "simpleMapExpr",
      batches,
      this.natives.call(([batch]) => (batch as Batch).open(), CONTEXT),
    );
    this.unopened.set(nodes, batches);
    return nodes;
  }

  private closed(nodes: Syntax): Syntax {
    return this.unopened.get(bare(nodes)) ?? nodes;
  }
}

function filtered(items: Syntax, predicates: Syntax[]): Syntax {
  return syntax("pathExpr", syntax("stepExpr", syntax("filterExpr", items), syntax("predicates", ...predicates)));
}
