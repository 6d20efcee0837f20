/** A picture of an object between what refers to it and what it refers to, and the path from a name. */

import { counted } from "../../../text/numbers.js";
import { byteSize } from "../../display/text.js";
import type { Link, Neighbour, ObjectView, ReferrersView } from "../../views.js";
import { anchor, type Child, h, svg, withAttributes } from "../dom.js";
import { afterPass, badge, card, drawName, objectLink, pager } from "../parts.js";
import { hrefOf, numberIn, type Route } from "../routes.js";

const REFERRERS_IN_PICTURE = 8;

export async function neighbourhood(route: Route, view: ObjectView): Promise<HTMLElement> {
  const parameters = { object: view.identity, from: numberIn(route, "referrers"), limit: REFERRERS_IN_PICTURE };
  const draw = (found: ReferrersView): Child => [
    h("div.path", pathOf(view, found)),
    picture(view, found),
    pager(route, "referrers", found.referrers, REFERRERS_IN_PICTURE),
  ];
  return card("Neighbourhood", await afterPass("referrers", parameters, draw, (notice) => [notice, picture(view)]));
}

function pathOf(view: ObjectView, { known, path, incomplete }: ReferrersView): Child {
  if (!known) return [badge("new"), h("span", "It is newer than the last pass. Refresh to see what refers to it.")];
  if (!path && incomplete)
    return [badge("unknown", "warning"), h("span", "No name leads to it, unless through a damaged record.")];
  if (!path) {
    const fate = h("span", "No name leads to it, so ", h("code", "ozone gc"), " removes it once no client holds it.");
    return [badge("unreachable", "warning"), fate];
  }
  const steps = path.steps.map(({ object, via }) =>
    h("li", objectLink({ ...object, title: undefined }), " ", h("bdi.via", via)),
  );
  if (path.skipped > 0) steps.splice(steps.length / 2, 0, h("li.quiet", counted(path.skipped, "more step")));
  const last = h("li", h("strong", view.class, " ", h("span.identity", view.identity)));
  return [h("span.quiet", "Kept alive by"), h("ol", h("li", drawName("bdi.badge.name", path.name)), steps, last)];
}

function picture(view: ObjectView, found?: ReferrersView): HTMLElement {
  const referrers = found?.referrers.items ?? [];
  const rows = Math.max(1, referrers.length, view.refersTo.length);
  const side = (name: string, label: string, neighbours: Neighbour[], none: string): HTMLElement => {
    const nodes = neighbours.map(({ object, via }) => node(object, via));
    return h(`div.side.${name}`, h("h3", label), h("div.nodes", nodes.length > 0 ? nodes : h("div.node.none", none)));
  };
  const size = found?.referrers.size ? ` ${counted(found.referrers.size, "object")}` : "";
  const note = view.content && found?.known ? `${byteSize(found.bytes)} in all` : view.title;
  const self = h("div.node.self", h("span", view.class, " ", h("span.identity", view.identity)), caption(note));
  return h(
    "div.picture",
    side("incoming", `Referred to by${size}`, referrers, found?.known ? "Nothing" : "Not known yet"),
    wires(referrers.length, rows, true),
    h(`div.centre${referrers.length > 0 ? ".reached" : ""}`, self),
    wires(view.refersTo.length, rows, false),
    side("outgoing", view.refersToMore ? "Refers to, among others" : "Refers to", view.refersTo, "Nothing"),
  );
}

function node({ $ref, class: name, title, deleted }: Link, via: string): HTMLElement {
  const label = h("span", name, " ", h("span.identity", $ref), title !== undefined && [" ", h("bdi.quiet", title)]);
  if (deleted) return h("div.node.gone", label, caption(`${via}, deleted`));
  return anchor("a.node", hrefOf(`object/${$ref}`), label, caption(via));
}

function caption(text: string | undefined): Child {
  return text !== undefined && h("bdi.via", text);
}

/** Curves between the middle and a centred column of nodes. One unit of height is one row. */
function wires(count: number, rows: number, inwards: boolean): HTMLElement {
  const curves = Array.from({ length: count }, (_, index) => {
    const ends = [(rows - count) / 2 + index + 0.5, rows / 2];
    const [left, right] = inwards ? ends : ends.reverse();
    return svg("path", { d: `M0 ${left} C6 ${left} 3 ${right} 10 ${right}` });
  });
  const drawing = svg("svg", { viewBox: `0 0 10 ${rows}`, preserveAspectRatio: "none" }, ...curves);
  return withAttributes(h("div.wires", drawing), { "aria-hidden": "true" });
}
