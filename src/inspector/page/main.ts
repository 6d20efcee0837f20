/** The inspector's page. It runs in a browser, and so has a tsconfig of its own. */
import { visible } from "../display/text.js";
import { Failure } from "./api.js";
import { anchor, fill, h } from "./dom.js";
import { Header } from "./header.js";
import { heading, problem, type View } from "./parts.js";
import { currentRoute, hrefOf, type Route } from "./routes.js";
import { classPage } from "./views/class.js";
import { clustersPage } from "./views/clusters.js";
import { objectPage } from "./views/object.js";
import { overviewPage } from "./views/overview.js";
import { searchPage } from "./views/search.js";

const VIEWS = new Map<string, (route: Route) => Promise<View>>([
  ["", overviewPage],
  ["object", objectPage],
  ["class", classPage],
  ["clusters", clustersPage],
  ["search", searchPage],
]);

const main = h("main");
const header = new Header(() => show({ isNew: false }));
/** How far each entry of the history was scrolled. A browser would restore that before the view has arrived. */
const scrolled = new Map<string, number>();
let shownEntry = "";
let turns = 0;

async function show({ isNew }: { isNew: boolean }): Promise<void> {
  const turn = ++turns;
  const route = currentRoute();
  scrolled.set(shownEntry, scrollY);
  if (history.state === null) history.replaceState(crypto.randomUUID(), "");
  header.show(route);
  main.ariaBusy = "true";
  const { title, body } = await viewOf(route).catch(failedView);
  if (turn !== turns) return;

  const pagerButton = document.activeElement?.getAttribute("data-keep");
  fill(main, body);
  main.ariaBusy = "false";
  document.title = `${visible(title)} · Ozone inspector`;
  shownEntry = history.state;
  const kept = pagerButton ? main.querySelector<HTMLElement>(`[data-keep="${pagerButton}"]`) : null;
  if (isNew) scrollTo(0, scrolled.get(shownEntry) ?? (kept ? scrollY : 0));
  if (kept) (kept.matches("a") ? kept : kept.parentElement?.querySelector("a"))?.focus();
  else if (isNew) main.querySelector("h1")?.focus({ preventScroll: true });
}

async function viewOf(route: Route): Promise<View> {
  const page = VIEWS.get(route.view);
  if (page === undefined) throw new Failure("Not found", "The inspector has no such view.");
  return page(route);
}

function failedView(error: unknown): View {
  const title = "This cannot be shown";
  return {
    title,
    body: [heading(title, anchor("a", hrefOf(""), "Go to the overview")), h("div.card", problem(error))],
  };
}

history.scrollRestoration = "manual";
document.body.append(header.element, main);
addEventListener("hashchange", () => show({ isNew: true }));
void show({ isNew: true });
