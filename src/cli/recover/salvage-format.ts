import { join } from "node:path";
import type { SalvageOutcome, SalvageReport } from "../../admin/salvage/index.js";
import { jsonText } from "../../dump/values/index.js";
import { REPORT_FILE } from "../../runtime/store/index.js";
import { counted, grouped } from "../../text/numbers.js";
import { visible } from "../../text/visible.js";
import { stdoutColor } from "../colors.js";

/** The report file and `--json` have them all. */
const MAX_LINES = 100;

export function formatSalvage({ directory, status, salvage }: SalvageOutcome): string {
  const { red, yellow } = stdoutColor;
  const { lost, reverted, unknown } = salvage;
  const keptIn = visible(salvage.keptIn);
  const isDone = status === "salvaged";
  const rest = isDone ? `in ${join(keptIn, REPORT_FILE)}` : "with --json";
  const section = (label: string, lines: readonly string[]): string[] => [
    ...lines.slice(0, MAX_LINES).map((line) => `${label} ${visible(line)}`),
    ...(lines.length > MAX_LINES ? [`${label} and ${counted(lines.length - MAX_LINES, "other")}, listed ${rest}`] : []),
  ];
  const quoted = (names: readonly string[]): string[] => names.map((name) => jsonText(name));
  const figures =
    `${counted(salvage.objects, "object")} saved, ${grouped(lost.length)} lost, ` +
    `${grouped(reverted.length)} back at an older version${unknown.length > 0 ? ", as far as is known" : ""}`;
  return [
    visible(directory),
    "",
    ...section(red("damaged:"), salvage.damage),
    ...section(
      red("lost:"),
      lost.map((it) => labelOf(it) + (it.certain ? "" : ", if it was still in use")),
    ),
    ...section(yellow("older version:"), reverted.map(describeReverted)),
    ...section(yellow("rebuilt:"), salvage.collections.map(describeCollection)),
    ...section(red("lost name:"), quoted(salvage.lostNames)),
    ...section(yellow("name from an older version:"), quoted(salvage.doubtfulNames)),
    ...section(yellow("stray entries, now under the name:"), quoted(salvage.lostAndFound)),
    ...section(yellow("unreferenced:"), salvage.unreferenced.map(labelOf)),
    ...section(yellow("not known:"), unknown),
    "",
    isDone
      ? `Salvaged: ${figures}. The damaged files and this report are in ${keptIn}.`
      : `Nothing was changed. Without --dry-run: ${figures}. The damaged files would move to ${keptIn}.`,
  ].join("\n");
}

function labelOf(object: { identity: string; class?: string }): string {
  return object.class === undefined ? object.identity : `${object.identity} (${object.class})`;
}

function describeReverted(object: SalvageReport["reverted"][number]): string {
  const doubt = object.certain ? "" : ", possibly";
  return labelOf(object) + doubt + (object.mayHaveBeenDeleted ? "; it may have come back from deletion" : "");
}

function describeCollection(collection: SalvageReport["collections"][number]): string {
  const { entries, entriesBefore, zeroed } = collection;
  const ranges = zeroed?.map(([start, end]) => `${start} to ${end}`).join(", ");
  if (ranges) return `${labelOf(collection)} has zeros for the bytes ${ranges}`;
  const before = entriesBefore === undefined ? "" : `; its root counted ${grouped(entriesBefore)}`;
  return `${labelOf(collection)} holds ${counted(entries, "entry", "entries")}${before}`;
}
