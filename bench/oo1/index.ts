import { cpSync } from "node:fs";
import { join } from "node:path";
import { Contender, using } from "../support/contender.js";
import { figure, scratchFolder } from "../support/measure.js";
import { COLD_OR_BULK, MILLISECONDS, type Report, SIZE, WARM_TRAVERSAL } from "../support/report.js";
import { alternate, ONCE, type Rounds, race, raceCold } from "../support/rounds.js";
import { GRAPH_SYSTEMS, MIKRO_ORM, SQLITE } from "../support/settings.js";

const PLANS = {
  oo1: { size: 20_000, bulk: { warmUp: 1, counted: 3 }, cold: { warmUp: 3, counted: 7 }, ormLoads: true },
  // MikroORM would take minutes to load this one, so it gets a copy of SQLite's file.
  "oo1-large": { size: 200_000, bulk: ONCE, cold: { warmUp: 2, counted: 3 }, ormLoads: false },
};
const WARM: Rounds = { warmUp: 3, counted: 7 };
const WARM_CALLS = { lookUp: 10, traverse: 20, traverseReadOnly: 20, insert: 3 };
const ORM_ENTITIES = `${MIKRO_ORM}, with entities`;
const LOOKUP = "1,000 lookups";
const TRAVERSAL = "traversal";
const INSERT = "insert of 100";

export async function oo1(report: Report, part: keyof typeof PLANS): Promise<void> {
  const { size, bulk, cold, ormLoads } = PLANS[part];
  const scratch = scratchFolder();
  const label = (work: string): string => `OO1, ${figure(size)} parts: ${work}`;
  const start = (phase: string, systems = GRAPH_SYSTEMS): Contender[] =>
    Object.entries(systems).map(([name, module]) => {
      const setup = { module, folder: join(scratch, name), size };
      return new Contender(name, `${part}-${phase}`, new URL("worker.js", import.meta.url), setup);
    });
  const { [MIKRO_ORM]: orm, ...others } = GRAPH_SYSTEMS;
  const loaders = orm && ormLoads ? { ...GRAPH_SYSTEMS, [ORM_ENTITIES]: "mikro-orm-entities" } : others;
  let inserted = 0;

  await using(start("bulk", loaders), async (all) => {
    const targets = { ...COLD_OR_BULK, [SQLITE]: 0.5, [ORM_ENTITIES]: 5 };
    report.compare(label("bulk insert"), MILLISECONDS, await race(all, bulk, "load"), targets);
    report.compare(label("on disk"), SIZE, await race(all, ONCE, "closeAndWeigh"));
  });
  if (orm && !ormLoads) cpSync(join(scratch, SQLITE), join(scratch, MIKRO_ORM), { recursive: true });

  await using(start("cold"), async (all) => {
    report.compare(label("opening"), MILLISECONDS, await race(all, cold, "reopen"));
    report.compare(label(`cold ${LOOKUP}`), MILLISECONDS, await raceCold(all, cold, "lookUp", 1), { [SQLITE]: 0.3 });
    report.compare(label(`cold ${TRAVERSAL}`), MILLISECONDS, await raceCold(all, cold, "traverse", 1), COLD_OR_BULK);
    const inserts = await raceCold(all, cold, "insert", 1);
    report.compare(label(`cold ${INSERT}`), MILLISECONDS, inserts, { [SQLITE]: 0.5 });
    inserted = cold.warmUp + ([...inserts.values()][0]?.length ?? 0);
    await race(all, ONCE, "closeAndWeigh");
  });

  await using(start("warm"), async (all) => {
    await race(all, ONCE, "reopen");
    // Every round reads the same parts, so the warm-up has cached all of them.
    const repeat = (job: keyof typeof WARM_CALLS) => alternate(all, WARM, (each) => each.ask(job, 0, WARM_CALLS[job]));
    report.compare(label(`warm ${LOOKUP}`), MILLISECONDS, await repeat("lookUp"), { [SQLITE]: 1.2 });
    report.compare(label(`warm ${TRAVERSAL}`), MILLISECONDS, await repeat("traverse"), {
      ...WARM_TRAVERSAL,
      [SQLITE]: 3,
    });
    const readOnly = await repeat("traverseReadOnly");
    report.compare(label(`warm ${TRAVERSAL}, \`@readonly\``), MILLISECONDS, readOnly, { [SQLITE]: 6 });
    const { insert } = WARM_CALLS;
    const inserts = await alternate(all, WARM, (each, round) => each.ask("insert", inserted + round * insert, insert));
    report.compare(label(`warm ${INSERT}`), MILLISECONDS, inserts, { [SQLITE]: 0.5 });
    report.compare(label("peak memory of the warm work"), SIZE, await race(all, ONCE, "peakMemory"));
  });
}
