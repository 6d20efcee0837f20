/** What the views are made of. */

import { grouped } from "../../text/numbers.js";
import { nameLabel } from "../display/text.js";
import { type Api, type ClassSummary, type Link, PAGE_SIZE, type Window } from "../views.js";
import { ask, Failure } from "./api.js";
import { anchor, type Child, fill, h, withAttributes } from "./dom.js";
import { hrefOf, hrefWith, type Parameters, type Route } from "./routes.js";

export interface View {
  readonly title: string;
  readonly body: Child;
}

export function heading(title: Child, ...facts: Child[]): HTMLElement {
  const items = facts.filter(Boolean).map((fact) => h("li", fact));
  return h("div.heading", withAttributes(h("h1", title), { tabindex: "-1" }), items.length > 0 && h("ul.facts", items));
}

export function card(title: Child, ...body: Child[]): HTMLElement {
  return h("section.card", h("h2", title), body);
}

export function figures(...all: [label: string, value: string][]): HTMLElement {
  return h(
    "dl.figures",
    all.map(([label, value]) => h("div", h("dt", label), h("dd", value))),
  );
}

export function empty(title: string, ...advice: Child[]): HTMLElement {
  return h("div.empty", h("strong", title), advice.length > 0 && h("p", advice));
}

export function badge(text: string, tone = "plain"): HTMLElement {
  return h(`span.badge.${tone}`, text);
}

/** A long name is cut short, and shows whole under the pointer. */
export function drawName(selector: string, name: string): HTMLElement {
  const label = nameLabel(name);
  return withAttributes(h(selector, label), { title: label === name ? undefined : name });
}

export function problem(error: unknown): HTMLElement {
  const title = error instanceof Failure ? error.heading : "Something went wrong";
  const message = error instanceof Error ? error.message : String(error);
  return withAttributes(h("div.empty.problem", h("strong", title), h("p", message)), { role: "alert" });
}

/** @param columns Each is a heading, and after a dot any class for its cells. */
export function table(columns: readonly string[], rows: readonly (readonly Child[])[]): HTMLElement {
  const classOf = (column: number): string => /\..*/.exec(columns[column] ?? "")?.[0] ?? "";
  const head = columns.map((column, index) => h(`th${classOf(index)}`, column.split(".")[0]));
  const body = rows.map((row) =>
    h(
      "tr",
      row.map((cell, index) => h(`td${classOf(index)}`, cell)),
    ),
  );
  return h("div.scroll", h("table", h("thead", h("tr", head)), h("tbody", body)));
}

export function objectLink({ $ref, class: name, title, deleted, damaged }: Link): HTMLElement {
  const label = [name, " ", h("span.identity", $ref)];
  if (deleted) return h("span.reference", h("s", label), " ", badge("deleted", "warning"));
  const link = anchor("a", hrefOf(`object/${$ref}`), label);
  if (damaged) return h("span.reference", link, " ", badge("damaged", "warning"));
  return h("span.reference", link, title !== undefined && [" ", h("bdi.quiet", title)]);
}

export function classLink({ classId, name, kind, removed }: ClassSummary): Child {
  const note = removed ? badge("removed", "warning") : kind === "value" && badge("value");
  return [anchor("a", hrefOf(`class/${classId}`), name), note && [" ", note]];
}

/** Parts of one whole, each as its class and its share. */
export function bar(...parts: [tone: string, share: number][]): HTMLElement {
  const pieces = parts.map(([tone, share]) => {
    const piece = h(`span.${tone}`);
    piece.style.width = `${100 * share || 0}%`;
    return piece;
  });
  return withAttributes(h("span.bar", pieces), { "aria-hidden": "true" });
}

export function pager(route: Route, name: string, { size, from, next }: Window, step = PAGE_SIZE): Child {
  if (from === 0 && next === undefined) return undefined;
  const go = (label: string, to: number | false): HTMLElement => {
    const element = to === false ? h("span.button.off", label) : anchor("a.button", hrefWith(route, name, to), label);
    return withAttributes(element, { "data-keep": `${name} ${label}` });
  };
  const range = from < size ? `${grouped(from + 1)}–${grouped(next ?? size)}` : "Past the end";
  const last = Math.max(0, Math.ceil(size / step) - 1) * step;
  const pages = h(
    "nav.pager",
    h("span.quiet", `${range} of ${grouped(size)}`),
    go("First", from > 0 && 0),
    go("Previous", from > 0 && Math.min(last, Math.max(0, from - step))),
    go("Next", next ?? false),
    go("Last", next !== undefined && last),
  );
  return withAttributes(pages, { "aria-label": "Pages" });
}

/**
 * A part of a view that needs the pass over everything. If that is over, the view waits for the answer, and
 * otherwise the part shows the progress until it is.
 */
export function afterPass<Name extends keyof Api>(
  name: Name,
  parameters: Parameters,
  render: (answer: Api[Name]) => Child,
  meanwhile: (notice: HTMLElement) => Child = (notice) => notice,
): Promise<HTMLElement> {
  const slot = h("div.slot");
  let wasShown = false;
  return new Promise((show) => {
    ask(name, parameters, (pass) => {
      if (pass.state === "running" && !wasShown) fill(slot, meanwhile(waiting()));
      if (pass.state === "running") slot.querySelector("progress")?.setAttribute("value", String(pass.share));
      show(slot);
      const isWanted = slot.isConnected || !wasShown;
      wasShown ||= slot.isConnected;
      return isWanted;
    })
      .then((answer) => fill(slot, render(answer)))
      .catch((error) => fill(slot, meanwhile(problem(error))))
      .finally(() => show(slot));
  });
}

function waiting(): HTMLElement {
  const progress = withAttributes(h("progress"), { "aria-label": "Reading the whole database" });
  return h(
    "div.empty",
    h("strong", "Reading the whole database"),
    progress,
    h("p", "Meanwhile, a search finds any object by its whole name or identity."),
  );
}
