import { withOzoneServer, withPostgres } from "../bank/servers.js";
import { Contender, using } from "../support/contender.js";
import { scratchFolder } from "../support/measure.js";
import { A_SECOND, type Report } from "../support/report.js";
import { ONCE, type Results, type Rounds, race } from "../support/rounds.js";
import { OZONE, QUICK, SQLITE } from "../support/settings.js";
import type { Load } from "./worker.js";
import type { BlogSetup } from "./workload.js";

const DRIZZLE = "Drizzle on SQLite";
const POSTGRES = "Drizzle on PostgreSQL";
const GROUPED = ", grouped by the program";
const ROUNDS: Rounds = { warmUp: 4, counted: 9 };
/** Scales the calls of a round. */
const SCALE = QUICK ? 1 : 2;
const MIX: Load = { pages: 900 * SCALE, publications: 100 * SCALE, callers: 64 };
/** The sizes of PostgreSQL's pool to try. */
const CONNECTIONS = [2, 4, 8, 24];

type Setups = Readonly<Record<string, BlogSetup>>;

/** Each phase has new processes, so that its profile shows nothing else. */
function inPhase<Result>(
  phase: string,
  setups: Setups,
  work: (all: readonly Contender[]) => Promise<Result>,
): Promise<Result> {
  const worker = new URL("worker.js", import.meta.url);
  const contenders = Object.entries(setups).map(([name, setup]) => new Contender(name, phase, worker, setup));
  return using(contenders, async (all) => {
    const result = await work(all);
    await race(all, ONCE, "close");
    return result;
  });
}

export async function embeddedBlog(report: Report): Promise<void> {
  const [ozone, sqlite, drizzle] = ["ozone", "sqlite", "drizzle-sqlite"].map((module) => ({
    module,
    location: scratchFolder(),
  })) as [BlogSetup, BlogSetup, BlogSetup];
  const plain = { [OZONE]: ozone, [SQLITE]: sqlite, [DRIZZLE]: drizzle };
  const grouped = {
    [OZONE]: ozone,
    [SQLITE + GROUPED]: { ...sqlite, grouped: true },
    [DRIZZLE + GROUPED]: { ...drizzle, grouped: true },
  };
  const measure = (phase: string, setups: Setups, load: Load): Promise<Results> =>
    inPhase(phase, setups, (all) => race(all, ROUNDS, "call", load));

  await inPhase("blog-load", plain, (all) => race(all, ONCE, "load"));
  const pages = await measure("blog-page", plain, { pages: 1000 * SCALE, publications: 0, callers: 1 });
  report.compare("blog: a page of 20", A_SECOND, pages, { [SQLITE]: 1 });
  const one = await measure("blog-publish-1", plain, { pages: 0, publications: 250 * SCALE, callers: 1 });
  report.compare("blog: publishing, 1 caller", A_SECOND, one, { [SQLITE]: 0.7 });
  const many = await measure("blog-publish-64", grouped, { pages: 0, publications: 640 * SCALE, callers: 64 });
  report.compare("blog: publishing, 64 in flight", A_SECOND, many, { [SQLITE + GROUPED]: 0.5 });
}

/** Ozone takes part in the trials too, so that both hold the same posts afterwards. */
async function chooseConnections(all: readonly Contender[]): Promise<void> {
  const peer = all.filter(({ name }) => name === POSTGRES);
  let best = { rate: 0, connections: 0 };
  for (const connections of CONNECTIONS) {
    await race(peer, ONCE, "reconnect", connections);
    const [rate = 0] = (await race(all, { warmUp: 1, counted: 1 }, "call", MIX)).get(POSTGRES) ?? [];
    if (rate > best.rate) best = { rate, connections };
  }
  console.error(`${POSTGRES}: ${best.connections} connections did best.`);
  await race(peer, ONCE, "reconnect", best.connections);
}

export function remoteBlog(report: Report): Promise<void> {
  return withPostgres(async (create) => {
    const folder = scratchFolder();
    const peer = { module: "drizzle-postgres", location: await create("blog") };
    const setups = (location: string): Setups => ({ [OZONE]: { module: "ozone", location }, [POSTGRES]: peer });
    const measure = (url: string): Promise<void> =>
      inPhase("blog-remote-client", setups(url), async (all) => {
        await chooseConnections(all);
        const results = await race(all, { ...ROUNDS, warmUp: 1 }, "call", MIX);
        report.compare("blog, remote: nine pages to a publication, 64 in flight", A_SECOND, results, { [POSTGRES]: 3 });
      });
    await inPhase("blog-remote-load", setups(folder), (all) => race(all, ONCE, "load"));
    await withOzoneServer("blog-remote", measure, folder);
  });
}
