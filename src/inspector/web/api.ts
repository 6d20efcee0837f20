/** What the page asks for. */
import type { Inspector } from "../index.js";
import type { Api, Paging } from "../views.js";

export type Handlers = { [Name in keyof Api]: (query: URLSearchParams) => Promise<Api[Name]> };

/** While the pass runs, these are answered with its progress, so that they do not use up a browser's connections. */
export const AFTER_PASS: ReadonlySet<string> = new Set<keyof Api>(["totals", "names", "instances", "referrers"]);

export function handlersFor(inspector: Inspector): Handlers {
  return {
    status: async () => ({ database: inspector.label, pass: inspector.pass }),
    object: (query) =>
      inspector.ask("object", {
        object: query.get("object") ?? "",
        at: query.get("at") ?? undefined,
        ...paging(query),
      }),
    class: (query) => inspector.ask("class", Number(query.get("class"))),
    clusters: () => inspector.ask("clusters", undefined),
    matches: (query) => inspector.ask("matches", query.get("text") ?? ""),
    totals: () => inspector.totals(),
    names: (query) => inspector.names(query.get("text") ?? "", paging(query)),
    instances: (query) => inspector.instances(Number(query.get("class")), paging(query)),
    referrers: (query) => inspector.referrers(query.get("object") ?? "", paging(query)),
  };
}

function paging(query: URLSearchParams): Paging {
  const number = (name: string): number | undefined => (query.has(name) ? Number(query.get(name)) : undefined);
  return { from: number("from"), limit: number("limit") };
}
