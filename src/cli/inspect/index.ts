import { subjectAt, type Target } from "../../admin/index.js";
import { UsageError } from "../../errors.js";
import { visible } from "../../inspector/display/text.js";
import { Inspector } from "../../inspector/index.js";
import type { Paging } from "../../inspector/views.js";
import { serveInspector } from "../../inspector/web/index.js";
import { counted } from "../../text/numbers.js";
import { withProgress } from "../progress.js";
import { stopRequest } from "../signals.js";
import { formatClass, formatObject, formatOverview, formatReferrers } from "./format.js";

export interface InspectFlags extends Paging {
  readonly json?: boolean;
  readonly referrers?: boolean;
  readonly at?: string;
  readonly class?: string;
  readonly web?: boolean;
  readonly port?: number;
}

export interface Report {
  readonly output: string;
  /** Why the output is not the whole truth. */
  readonly problem?: string;
}

export function inspectInTerminal(target: Target, object: string | undefined, flags: InspectFlags): Promise<Report> {
  if (flags.port !== undefined) throw new UsageError("--port is for the page. Add --web.");
  if (object === undefined && (flags.referrers || flags.at !== undefined))
    throw new UsageError("--referrers and --at are about one object. Give its name or identity.");
  if (object !== undefined && flags.class !== undefined) throw new UsageError("Give an object or --class, not both.");
  return withProgress(async (onProgress) => {
    const inspector = new Inspector(subjectAt(target), onProgress);
    try {
      const [view, format] = await look(inspector, object, flags);
      const output = flags.json ? visible(JSON.stringify(view, undefined, 2), "\n") : format();
      const damage = inspector.pass.state === "done" ? (await inspector.totals()).damage : undefined;
      if (damage === undefined) return { output };
      return { output, problem: `Left out ${counted(damage.records, "damaged record")}. ${visible(damage.message)}` };
    } finally {
      await inspector.close();
    }
  });
}

async function look(
  inspector: Inspector,
  object: string | undefined,
  { from, limit, at, referrers, class: className }: InspectFlags,
): Promise<[view: object, format: () => string]> {
  if (className !== undefined) {
    const view = await inspector.ask("class", className);
    const objects = await inspector.instances(view.classId, { from, limit });
    return [{ ...view, objects }, () => formatClass(view, objects)];
  }
  if (object === undefined) {
    const overview = await inspector.overview({ from, limit });
    return [overview, () => formatOverview(overview)];
  }
  const view = await inspector.ask("object", referrers ? { object } : { object, at, from, limit });
  if (!referrers) return [view, () => formatObject(view)];
  const found = await inspector.referrers(view.identity, { from, limit });
  return [{ identity: view.identity, class: view.class, ...found }, () => formatReferrers(view, found)];
}

/** Serves the page until a signal comes. */
export async function inspectInBrowser(
  target: Target,
  object: string | undefined,
  port: number | undefined,
): Promise<void> {
  const inspector = new Inspector(subjectAt(target));
  try {
    const start = object === undefined ? "" : `#/object/${(await inspector.ask("object", { object })).identity}`;
    const web = await serveInspector(inspector, port);
    const stopping = stopRequest();
    console.log(web.url + start);
    console.error("Open that URL in a browser. Whoever has it on this machine can read the database. Ctrl-C stops it.");
    await stopping;
    await web.stop();
  } finally {
    await inspector.close();
  }
}
