import { quoted } from "../../display/text.js";
import type { Named, Page } from "../../views.js";
import { ask } from "../api.js";
import { type Child, h } from "../dom.js";
import { afterPass, card, classLink, empty, heading, objectLink, type View } from "../parts.js";
import { numberIn, type Route } from "../routes.js";
import { namesTable } from "./overview.js";

export async function searchPage(route: Route): Promise<View> {
  const text = route.query.get("text") ?? "";
  const { objects, classes } = await ask("matches", { text });
  const list = (title: string, items: Child[]): Child => {
    const rows = items.map((item) => h("li", item));
    return rows.length > 0 && card(title, h("ul.list", rows));
  };
  const drawNames = (page: Page<Named>): Child => {
    if (page.size > 0) return card("Names", namesTable(route, page));
    const advice = "Search for part of a name or of a class, or for a whole identity such as o18.";
    return objects.length + classes.length === 0 && h("div.card", empty("Nothing matches", advice));
  };
  const parameters = { text, from: numberIn(route, "from") };
  const body = [
    heading(["Search for ", h("bdi.quiet", quoted(text))]),
    list("Exact match", objects.map(objectLink)),
    list("Classes", classes.map(classLink)),
    await afterPass("names", parameters, drawNames, (notice) => card("Names", notice)),
  ];
  return { title: "Search", body };
}
