import { ts } from "ts-morph";
import { decoratorsOf } from "../classes/decorators.js";
import type { Context } from "../context.js";
import { Effects } from "./effects.js";

/** Judges whether code can be lent frozen values. It trusts no tag. */
export class Borrowers {
  private readonly effects = new Map<ts.Node, Effects>();
  private isUnseenSafe: boolean | undefined;

  constructor(
    private readonly context: Context,
    private readonly getterNames: ReadonlySet<string>,
  ) {}

  areSafe(bodies: readonly ts.Node[]): boolean {
    // A change in such code is harmless if nothing catches its error, as the call is then run again on copies.
    this.isUnseenSafe ??= !this.reaches(this.context.project.userFiles.flatMap(runWithoutCall), hides);
    return (
      this.isUnseenSafe &&
      !this.reaches(bodies, (each, node) => hides(each) || each.writes || decoratorsOf(node).length > 0)
    );
  }

  private reaches(start: readonly ts.Node[], isUnsafe: (effects: Effects, node: ts.Node) => boolean): boolean {
    const reached = new Set(start);
    for (const node of reached) {
      const effects = this.effects.get(node) ?? new Effects(this.context, node, this.getterNames, true);
      this.effects.set(node, effects);
      if (isUnsafe(effects, node)) return true;
      for (const callee of effects.callees) reached.add(callee);
    }
    return false;
  }
}

function hides({ keeps, catches }: Effects): boolean {
  return keeps || catches;
}

/** Getters, iterators and conversions, which any code may set off with no call that names them. */
function runWithoutCall(file: ts.SourceFile): ts.Node[] {
  const found: ts.Node[] = [];
  const visit = (node: ts.Node): void => {
    const isProtocol = ts.isMethodDeclaration(node) && /^(?:\[|toJSON$|toString$|valueOf$)/.test(node.name.getText());
    if (isProtocol || ts.isGetAccessorDeclaration(node)) found.push(node);
    else ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}
