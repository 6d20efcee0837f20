import { counted, grouped } from "../../../text/numbers.js";
import { byteSize } from "../../display/text.js";
import type { Named, Page, Totals } from "../../views.js";
import { ask } from "../api.js";
import { anchor, type Child, h, withAttributes } from "../dom.js";
import {
  afterPass,
  bar,
  card,
  classLink,
  drawName,
  empty,
  figures,
  heading,
  objectLink,
  pager,
  table,
  type View,
} from "../parts.js";
import { hrefOf, numberIn, type Route } from "../routes.js";
import { clusterMap } from "./clusters.js";

export async function overviewPage(route: Route): Promise<View> {
  const clusters = await ask("clusters");
  const drawNames = (page: Page<Named>): Child =>
    page.size > 0 ? namesTable(route, page) : empty("No names yet", h("code", "db.root()"), " names the first object.");
  const [summary, names, classes] = await Promise.all([
    afterPass("totals", {}, figuresOf, () => undefined),
    afterPass("names", { from: numberIn(route, "from") }, drawNames),
    afterPass("totals", {}, classesTable),
  ]);
  const columns = h("div.columns", card("Names", names), card("Classes", classes));
  return { title: "Overview", body: [heading("Overview"), summary, columns, clusterMap(clusters)] };
}

export function namesTable(route: Route, page: Page<Named>): Child {
  const rows = page.items.map(({ name, object }) => [
    anchor("a", hrefOf(`object/${object.$ref}`), drawName("bdi", name)),
    objectLink(object),
  ]);
  return [table(["Name.half", "Object"], rows), pager(route, "from", page)];
}

function figuresOf({ objects, bytes, classes, unreachable, damage }: Totals): Child {
  const warning =
    damage && h("p.card.warning", `Left out ${counted(damage.records, "damaged record")}. `, damage.message);
  return [
    warning && withAttributes(warning, { role: "alert" }),
    figures(
      ["Objects", grouped(objects)],
      ["Their size", byteSize(bytes)],
      ["Classes", grouped(classes.length)],
      [damage ? "Unreachable, or behind damage" : "Unreachable", grouped(unreachable)],
    ),
  ];
}

function classesTable({ classes, bytes: total }: Totals): Child {
  if (classes.length === 0) return empty("No classes yet", "A database learns them when a program opens it.");
  const rows = classes.map((each) =>
    each.kind === "value"
      ? [classLink(each), "–", "–", undefined]
      : [classLink(each), grouped(each.objects), byteSize(each.bytes), bar(["live", each.bytes / total])],
  );
  return table(["Class", "Objects.figure", "Size.figure", "Share.share"], rows);
}
