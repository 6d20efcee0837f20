import { grouped } from "../../../text/numbers.js";
import { byteSize, percent } from "../../display/text.js";
import { type Cluster, PAGE_SIZE } from "../../views.js";
import { ask } from "../api.js";
import { h, withAttributes } from "../dom.js";
import { bar, card, empty, figures, heading, pager, table, type View } from "../parts.js";
import { numberIn, type Route } from "../routes.js";

export async function clustersPage(route: Route): Promise<View> {
  const clusters = await ask("clusters");
  if (clusters.length === 0) return { title: "Clusters", body: [heading("Clusters"), clusterMap(clusters)] };
  const sum = (name: keyof Cluster): number => clusters.reduce((total, cluster) => total + cluster[name], 0);
  const from = numberIn(route, "from");
  const rows = clusters.slice(from, from + PAGE_SIZE).map((cluster) => {
    const { number, objects, size, liveBytes, leakedBytes } = cluster;
    const shares = bar(["live", liveBytes / size], ["leaked", leakedBytes / size]);
    return [String(number), grouped(objects), ...[size, liveBytes, leakedBytes].map(byteSize), leakOf(cluster), shares];
  });
  const columns = ["Records", "Size", "Live", "Leaked", "Leak"].map((name) => `${name}.figure`);
  const next = from + PAGE_SIZE < clusters.length ? from + PAGE_SIZE : undefined;
  const body = [
    heading("Clusters", [
      "Leaks are versions that were replaced or deleted. ",
      h("code", "ozone compact"),
      " frees them.",
    ]),
    figures(
      ["Clusters", grouped(clusters.length)],
      ["Their size", byteSize(sum("size"))],
      ["Live", byteSize(sum("liveBytes"))],
      ["Leaked", byteSize(sum("leakedBytes"))],
    ),
    clusterMap(clusters),
    card(
      "Each cluster",
      table(["Cluster", ...columns, "Share.share"], rows),
      pager(route, "from", { size: clusters.length, from, next }),
    ),
  ];
  return { title: "Clusters", body };
}

/** A tile for each cluster, filled as far as the cluster is, against the largest. */
export function clusterMap(clusters: readonly Cluster[]): HTMLElement {
  if (clusters.length === 0)
    return card("Cluster map", empty("No clusters", "Only a database in a directory keeps its objects in clusters."));
  const largest = clusters.reduce((most, { size }) => Math.max(most, size), 1);
  const tiles = clusters.map((cluster) => {
    const layer = (tone: string, bytes: number): HTMLElement => {
      const element = h(`span.${tone}`);
      element.style.height = `${(100 * bytes) / largest}%`;
      return element;
    };
    const { number, liveBytes, leakedBytes } = cluster;
    const title = `Cluster ${number}: ${byteSize(liveBytes)} live, ${byteSize(leakedBytes)} leaked (${leakOf(cluster)})`;
    const tile = h("span.tile", layer("leaked", leakedBytes), layer("live", liveBytes));
    return h("li", withAttributes(tile, { role: "img", title }), String(number));
  });
  const legend = h("span.legend.quiet", h("span.swatch.live"), "Live", h("span.swatch.leaked"), "Leaked");
  return card(["Cluster map", legend], h(clusters.length > 100 ? "ol.map.dense" : "ol.map", tiles));
}

function leakOf({ liveBytes, leakedBytes }: Cluster): string {
  return percent(leakedBytes, liveBytes + leakedBytes);
}
