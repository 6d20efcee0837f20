import type { FullReport } from "../../admin/recover.js";
import { describeDamage, type RepairKind } from "../../runtime/store/index.js";
import { counted, grouped } from "../../text/numbers.js";
import { stdoutColor } from "../colors.js";

const REMEDIES: Record<RepairKind, string> = {
  "unfinished-commit": "dropped",
  "unused-space": "released",
  leftover: "removed",
  seal: "rewritten",
  head: "rewritten",
  "leak-log": "rebuilt",
  checkpoint: "rebuilt",
};

export function formatRecovery(report: FullReport, dir: string): string {
  const { green, red, yellow } = stdoutColor;
  const { contents } = report;
  const figures = {
    clusters: report.clusters,
    ...(contents
      ? { objects: contents.objects, names: contents.names, references: contents.references }
      : { records: report.objects }),
    ...(contents?.referencesToDeleted ? { "  to deleted": contents.referencesToDeleted } : {}),
    ...(contents?.orphanedNodes ? { "nodes for gc": contents.orphanedNodes } : {}),
    "live bytes": report.liveBytes,
    "leaked bytes": report.leakedBytes,
  };
  const unlisted = contents ? contents.faultCount - contents.faults.length : 0;
  const findings = [
    ...report.repairs.map(({ kind, file, problem }) =>
      report.status === "repaired"
        ? `${green("repaired:")} ${file}: ${problem}; ${REMEDIES[kind]}`
        : `${yellow("needs repair:")} ${file}: ${problem}; would be ${REMEDIES[kind]}`,
    ),
    ...report.damage.map((damage) => `${red("damaged:")} ${describeDamage(damage)}`),
    ...(contents?.faults ?? []).map(({ identity, problem }) => `${red("damaged:")} ${identity}: ${problem}`),
    ...(unlisted > 0 ? [`and ${counted(unlisted, "more fault")}`] : []),
  ];
  const verdicts = {
    clean: "Every checksum, reference and name holds, and nothing needs repair.",
    repaired: "The database is repaired, and every checksum, reference and name holds.",
    "needs-repair": `Nothing was changed. Run "ozone recover ${dir}" to repair it.`,
    damaged: `This damage cannot be repaired, and nothing was changed. Restore a backup, or run "ozone recover --salvage ${dir}" to save all that is readable.`,
  };
  return [
    report.directory,
    ...Object.entries(figures).map(([label, value]) => `  ${label.padEnd(14)}${grouped(value)}`),
    "",
    ...findings,
    verdicts[report.status],
  ].join("\n");
}
