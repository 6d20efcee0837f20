import { percent } from "../display/text.js";
import type { PassStatus } from "../views.js";
import { ask, POLL_MS, refresh } from "./api.js";
import { anchor, button, fill, h, svg, withAttributes } from "./dom.js";
import { hrefOf, type Route } from "./routes.js";

/** The bar above every view: where to go, the search, and how old the counts are. */
export class Header {
  readonly element: HTMLElement;
  private readonly database = h("bdi.database");
  private readonly pass = h("span.pass.quiet");
  private readonly tabs = [anchor("a", hrefOf(""), "Overview"), anchor("a", hrefOf("clusters"), "Clusters")];
  private readonly search = withAttributes(h("input") as HTMLInputElement, {
    type: "search",
    placeholder: "Name, identity or class  ( / )",
    "aria-label": "Search by name, identity or class",
    "aria-keyshortcuts": "/",
    autocomplete: "off",
    spellcheck: "false",
  });
  private timer: number | undefined;

  constructor(onRefresh: () => void) {
    const form = withAttributes(h("form", this.search), { role: "search" });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const text = this.search.value.trim();
      if (text !== "") location.hash = hrefOf("search", { text });
    });
    document.addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target === this.search || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.search.focus();
      this.search.select();
    });
    // If the inspector has stopped, drawing the view again says so.
    const again = button("button", "Refresh", () => refresh().then(onRefresh, onRefresh));
    const tabs = withAttributes(h("nav.tabs", this.tabs), { "aria-label": "Views" });
    const brand = h("span.brand", logo(), h("strong", "Ozone"), this.database);
    this.element = h("header", h("div.inner", brand, tabs, form, h("span.freshness", this.pass, again)));
  }

  show({ view, query }: Route): void {
    this.search.value = view === "search" ? (query.get("text") ?? "") : "";
    for (const tab of this.tabs) tab.ariaCurrent = tab.getAttribute("href") === hrefOf(view) ? "page" : null;
    void this.followPass();
  }

  private async followPass(): Promise<void> {
    const status = await ask("status").catch(() => undefined);
    fill(this.pass, status ? passText(status.pass) : "Not connected");
    if (status === undefined) return;
    fill(withAttributes(this.database, { title: status.database }), status.database);
    clearTimeout(this.timer);
    if (status.pass.state === "running") this.timer = setTimeout(() => this.followPass(), POLL_MS);
  }
}

function passText(pass: PassStatus): string {
  if (pass.state === "running") return `${pass.label} ${percent(pass.share, 1)}`;
  if (pass.state === "failed") return "Counting failed";
  return `Counted at ${new Date(pass.startedAt).toLocaleTimeString(undefined, { timeStyle: "short" })}`;
}

function logo(): SVGElement {
  const ring = (cx: string, cy: string): SVGElement => svg("circle", { cx, cy, r: "6" });
  return svg(
    "svg",
    { viewBox: "0 0 32 32", "aria-hidden": "true" },
    ring("16", "9"),
    ring("8", "23"),
    ring("24", "23"),
  );
}
