import { ts } from "ts-morph";
import type { MethodModel } from "../../descriptor/model.js";
import { hasTag, hasUpdateComment } from "../classes/comments.js";
import { decoratorsOf } from "../classes/decorators.js";
import { hasModifier } from "../classes/members.js";
import type { Method } from "../classes/model.js";
import type { Context } from "../context.js";
import { overridesOf } from "./callees.js";
import { Effects } from "./effects.js";

/** Gives each method its lock level: by its tags, else by the pattern, else by what its code can reach. */
export class Locks {
  private readonly effects = new Map<ts.Node, Effects>();
  private readonly readers = new Set<ts.Node>();
  private readonly getterNames: ReadonlySet<string>;

  constructor(
    private readonly context: Context,
    private readonly pattern: RegExp | undefined,
  ) {
    // Knowing these names spares asking the checker about every other property.
    const getters = context.project.userFiles.flatMap(({ text }) => [...text.matchAll(/\bget\s+([^\s(]+)\s*\(/g)]);
    this.getterNames = new Set(getters.map((match) => match[1] ?? ""));
  }

  of(method: Method): Pick<MethodModel, "lock" | "readonly"> {
    const { name, declarations } = method;
    if (declarations.some((each) => hasTag(each, "readonly"))) return { lock: "READ", readonly: true };
    const isMarked =
      declarations.some(isMarkedAsWriter) || (this.pattern !== undefined && name.search(this.pattern) >= 0);
    const bodies = this.bodiesOf(method);
    return { lock: isMarked || bodies.length === 0 || this.reachesWrite(bodies) ? "WRITE" : "READ" };
  }

  /** Whether it is tagged `@readonly`, and its code shows that it neither changes a value nor keeps one. No tag is trusted. */
  isProvenReader(method: Method): boolean {
    if (!method.declarations.some((each) => hasTag(each, "readonly"))) return false;
    const reached = new Set(this.bodiesOf(method));
    for (const node of reached) {
      const { writes, keeps, callees } = this.effectsOf(node);
      if (writes || keeps || decoratorsOf(node).length > 0) return false;
      for (const callee of callees) reached.add(callee);
    }
    return reached.size > 0;
  }

  private bodiesOf({ name, declarations }: Method): ts.Node[] {
    return declarations.flatMap((each): ts.Node[] => {
      if (hasModifier(each, ts.ModifierFlags.Abstract)) return overridesOf(this.context, each, name);
      return each.body ? [each] : [];
    });
  }

  private effectsOf(node: ts.Node): Effects {
    const effects = this.effects.get(node) ?? new Effects(this.context, node, this.getterNames);
    this.effects.set(node, effects);
    return effects;
  }

  private reachesWrite(start: readonly ts.Node[]): boolean {
    const reached = new Set(start);
    for (const node of reached) {
      if (this.readers.has(node) || hasTag(node, "readonly")) continue;
      // What a decorator adds to a method cannot be seen.
      if (isMarkedAsWriter(node) || decoratorsOf(node).length > 0) return true;
      const effects = this.effectsOf(node);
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
