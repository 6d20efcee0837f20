import type { ClassView, Link, Page } from "../../views.js";
import { ask } from "../api.js";
import { type Child, h } from "../dom.js";
import { afterPass, badge, card, classLink, empty, heading, objectLink, pager, table, type View } from "../parts.js";
import { numberIn, type Route } from "../routes.js";

export async function classPage(route: Route): Promise<View> {
  const view = await ask("class", { class: route.subject });
  const isValue = view.kind === "value";
  const head = heading(
    view.name,
    isValue ? "Value class, stored inside the objects that use it" : view.builtIn ? "Built-in class" : "Database class",
    `Version ${view.version}`,
    view.ancestors.length > 0 && [
      "Extends ",
      view.ancestors.map((each, index) => [index > 0 && ", ", classLink(each)]),
    ],
    view.formerNames.length > 0 && `Formerly ${view.formerNames.join(", ")}`,
    view.removed && badge("removed from the program", "warning"),
  );
  const rows = view.fields.map(({ name, scope, type }) => [name, h("code", type), scope]);
  const fields = card(
    "Fields",
    rows.length > 0 ? table(["Field.label", "Type", "Scope.quiet"], rows) : empty("No stored fields"),
  );
  if (isValue) return { title: view.name, body: [head, fields] };

  const drawObjects = (page: Page<Link>): Child => {
    if (page.size === 0) return empty("No objects of exactly this class");
    const items = page.items.map((link) => h("li", objectLink(link)));
    return [h("ul.list", items), pager(route, "from", page)];
  };
  const objects = await afterPass("instances", { class: view.classId, from: numberIn(route, "from") }, drawObjects);
  return { title: view.name, body: [head, !view.builtIn && fields, methodsOf(view), card("Objects", objects)] };
}

function methodsOf({ name: className, methods }: ClassView): HTMLElement {
  const rows = methods.map(({ name, signatures, lock, readonly, declaredBy }) => [
    [badge(lock, lock === "READ" || lock === "NONE" ? "read" : "warning")],
    (signatures.length > 0 ? signatures : [""]).map((signature) => h("div.value", h("strong", name), signature)),
    [signatures.length === 0 && "getter", readonly && "@readonly", declaredBy !== className && `from ${declaredBy}`]
      .filter(Boolean)
      .join(", "),
  ]);
  const body = table(["Lock level.narrow", "Method", "Notes.quiet"], rows);
  return card("Methods", rows.length > 0 ? body : empty("The database lists no methods for it"));
}
