import { ts } from "ts-morph";
import type { MethodModel } from "../../descriptor/model.js";
import { hasTag, hasUpdateComment } from "../classes/comments.js";
import { decoratorsOf } from "../classes/decorators.js";
import { hasModifier } from "../classes/members.js";
import type { Method } from "../classes/model.js";
import type { Context } from "../context.js";
import { Borrowers } from "./borrowers.js";
import { overridesOf } from "./callees.js";
import { Effects } from "./effects.js";

/** Gives each method its lock level: by its tags, else by the pattern, else by what its code can reach. */
export class Locks {
  private readonly effects = new Map<ts.Node, Effects>();
  private readonly readers = new Set<ts.Node>();
  private readonly getterNames: ReadonlySet<string>;
  private readonly borrowers: Borrowers;

  constructor(
    private readonly context: Context,
    private readonly pattern: RegExp | undefined,
  ) {
    // Knowing these names spares asking the checker about every other property.
    const getters = context.project.userFiles.flatMap(({ text }) => [...text.matchAll(/\bget\s+([^\s(]+)\s*\(/g)]);
    this.getterNames = new Set(getters.map((match) => match[1] ?? ""));
    this.borrowers = new Borrowers(context, this.getterNames);
  }

  of(method: Method): Pick<MethodModel, "lock" | "readonly"> {
    const { name, declarations } = method;
    if (declarations.some((each) => hasTag(each, "readonly"))) return { lock: "READ", readonly: true };
    const isMarked =
      declarations.some(isMarkedAsWriter) || (this.pattern !== undefined && name.search(this.pattern) >= 0);
    const bodies = this.bodiesOf(method);
    return { lock: isMarked || bodies.length === 0 || this.reachesWrite(bodies) ? "WRITE" : "READ" };
  }

  /** Whether it is tagged `@readonly`, and nothing that it runs can tell a frozen value from a copy, or keep one. */
  isProvenReader(method: Method): boolean {
    const bodies = method.declarations.some((each) => hasTag(each, "readonly")) ? this.bodiesOf(method) : [];
    return bodies.length > 0 && this.borrowers.areSafe(bodies);
  }

  private bodiesOf({ name, declarations }: Method): ts.Node[] {
    return declarations.flatMap((each): ts.Node[] => {
      if (hasModifier(each, ts.ModifierFlags.Abstract)) return overridesOf(this.context, each, name);
      return each.body ? [each] : [];
    });
  }

  private reachesWrite(start: readonly ts.Node[]): boolean {
    const reached = new Set(start);
    for (const node of reached) {
      if (this.readers.has(node) || hasTag(node, "readonly")) continue;
      // What a decorator adds to a method cannot be seen.
      if (isMarkedAsWriter(node) || decoratorsOf(node).length > 0) return true;
      const effects = this.effects.get(node) ?? new Effects(this.context, node, this.getterNames, false);
      this.effects.set(node, effects);
      if (effects.writes) return true;
      for (const callee of effects.callees) reached.add(callee);
    }
    for (const node of reached) this.readers.add(node);
    return false;
  }
}

function isMarkedAsWriter(node: ts.Node): boolean {
  return (ts.isMethodDeclaration(node) || ts.isGetAccessor(node)) && (hasTag(node, "update") || hasUpdateComment(node));
}
