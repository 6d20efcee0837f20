import type { ts } from "ts-morph";
import { COLLECTION_CLASSES } from "../../collections/index.js";
import type { Context } from "../context.js";
import { builtInAncestorOf, type StoredClass } from "./catalog.js";
import { hasTag, strayTagOf } from "./comments.js";
import { DATABASE_ONLY, isExposed, overriddenBy } from "./exposure.js";
import { instanceMembersOf, isField, labelOf, type Member, nameOf } from "./members.js";

/** Reports tags that would otherwise be ignored in silence. */
export function checkTags(context: Context, stored: StoredClass): void {
  const { declaration, name, kind } = stored;
  if (kind === "database" && hasTag(declaration, "value")) {
    const message = `${name} is tagged @value, but is a database class.`;
    context.diagnostics.report("badAnnotation", declaration.name, message, "Remove the tag, or the base class.");
  }
  checkStrayTag(context, declaration);
  for (const member of instanceMembersOf(declaration)) {
    const label = labelOf(context.checker, stored, member);
    const report = (message: string, fix: string): void =>
      context.diagnostics.report("badAnnotation", member.name, `${label} ${message}.`, fix);
    checkStrayTag(context, member);
    if (hasTag(member, "readonly") && hasTag(member, "update")) report("is both @readonly and @update", "Remove one.");
    if (!hasTag(member, DATABASE_ONLY)) continue;
    if (kind === "value" && isField(member)) {
      report(`is @${DATABASE_ONLY}, but a value is sent whole`, "Keep it in a database class, or remove the tag.");
    } else if (kind === "database" && overridesExposed(context, stored, member)) {
      const message = `is @${DATABASE_ONLY}, but clients reach it through the member that it overrides`;
      report(message, "Tag that one instead, or use another name.");
    }
  }
}

function checkStrayTag({ diagnostics }: Context, node: Member | ts.ClassLikeDeclaration): void {
  const tag = strayTagOf(node);
  if (tag === undefined || hasTag(node, tag)) return;
  const message = `@${tag} is in an ordinary comment, where it has no effect.`;
  diagnostics.report("badAnnotation", node.name, message, `Put it in a doc comment: /** @${tag} … */`);
}

function overridesExposed({ checker, project }: Context, stored: StoredClass, member: Member): boolean {
  const overridden = overriddenBy(checker, member);
  if (!overridden) return false;
  if (project.originOf(overridden) !== "ozone") return isExposed(checker, overridden);
  // A collection's views and iterators are public, but no client calls them by name.
  const builtIn = builtInAncestorOf(stored);
  const methods = COLLECTION_CLASSES.find(({ name }) => name === builtIn?.name)?.methods ?? [];
  return methods.some(({ name }) => name === nameOf(checker, member));
}
