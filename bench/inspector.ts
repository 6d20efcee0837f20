// The inspector's answers on a million objects, beside those on a thousand, and its pass beside a dump.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { openDatabase } from "ozone-db";
import { classes } from "./classes/ozone-generated/classes.js";
import { LibraryProxy } from "./classes/ozone-generated/proxies.js";
import { figure, median, percentile, printTable, scratchFolder, seconds } from "./support/measure.js";
import { OZONE_COMMAND, QUICK } from "./support/settings.js";

const SIZES = [1000, QUICK ? 100_000 : 1_000_000];
const ROUNDS = 21;
const BATCH = 1000;
const CLASSES = join(import.meta.dirname, "../classes/ozone-generated");

const children: ChildProcess[] = [];
process.on("exit", () => {
  for (const child of children) child.kill();
});

function ozone(...args: string[]): ChildProcess {
  const child = spawn(process.execPath, [OZONE_COMMAND, ...args], { stdio: ["ignore", "pipe", "ignore"] });
  children.push(child);
  return child;
}

async function urlOf(child: ChildProcess): Promise<string> {
  return String((await once(child.stdout as Readable, "data"))[0]).trim();
}

async function finish(child: ChildProcess): Promise<void> {
  child.stdout?.resume();
  const [status] = await once(child, "close");
  if (status !== 0) throw new Error(`${child.spawnargs.join(" ")} failed.`);
}

async function create(size: number): Promise<string> {
  const directory = join(scratchFolder(), "db");
  const db = await openDatabase(`ozonedb:local:${directory}`, { classes });
  const library = await db.root("library", LibraryProxy);
  for (let made = 0; made < size; made += BATCH) await library.lend(BATCH);
  await db.close();
  return directory;
}

async function inspect(db: string) {
  const url = new URL(await urlOf(ozone("inspect", db, "--web")));
  const ask = async (path: string, query = "") => {
    const response = await fetch(`${url.origin}/api/${path}${url.search}&${query}`);
    if (response.status !== 200) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    return response.json();
  };
  /** Times `work` again and again until the pass is over. */
  const duringPass = async (work: () => Promise<unknown>): Promise<number[]> => {
    const times: number[] = [];
    do {
      times.push(1000 * (await seconds(work)));
      await setTimeout(5);
    } while ((await ask("status")).pass.state === "running");
    return times;
  };
  return { ask, duringPass };
}

/** Each view, as the requests that the page makes for it, and the times of an object's page during the pass. */
async function viewsOf(directory: string, size: number) {
  const { ask, duringPass } = await inspect(directory);
  const fields = () => ask("object", "object=library");
  const early = await duringPass(fields);
  const library = await fields();
  const map = library.fields.loans.$ref;
  const loan = await ask(
    "object",
    `object=${(await ask("object", `object=${map}&from=${size - 1}`)).content.items[0].value.$ref}`,
  );
  const { referrers } = await ask("referrers", `object=${library.identity}`);
  if (referrers.size !== size || (await ask("totals")).objects !== size + 2) throw new Error("The counts are wrong.");
  const object = async (identity: string, from = 0): Promise<void> => {
    await ask("object", `object=${identity}&from=${from}`);
    await ask("referrers", `object=${identity}&limit=8`);
  };
  const views: Record<string, () => Promise<unknown>> = {
    "the overview": () => Promise.all([ask("clusters"), ask("totals"), ask("names"), ask("totals")]),
    "an object, with its neighbourhood": () => object(loan.identity),
    "the object that all others refer to": () => object(library.identity),
    "the last page of the map": () => object(map, size - 50),
    "a class, at its last objects": () =>
      Promise.all([ask("class", `class=${loan.classId}`), ask("instances", `class=${loan.classId}&from=${size - 50}`)]),
    "a search": () => Promise.all([ask("matches", "text=lib"), ask("names", "text=lib")]),
    "the clusters": () => ask("clusters"),
  };
  return { views, fields, early };
}

const directories: string[] = [];
for (const size of SIZES) directories.push(await create(size));
const [few, many] = directories as [string, string];
const rows: string[][] = [];
const addRow = (work: string, own: number, against: string, other: number): void =>
  void rows.push([work, figure(own), against, figure(other), figure(own / other)]);

const small = await viewsOf(few, SIZES[0] as number);
const large = await viewsOf(many, SIZES[1] as number);
for (const name of Object.keys(large.views)) {
  const times: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, { views }] of [large, small].entries())
      times[index]?.push(1000 * (await seconds(views[name] as () => Promise<unknown>)));
  }
  addRow(name, median(times[0]), "1,000 objects", median(times[1]));
}
const repeated = async (count: number, work: () => Promise<unknown>): Promise<number[]> => {
  const times: number[] = [];
  while (times.length < count) times.push(1000 * (await seconds(work)));
  return times;
};
const command = async (...args: string[]): Promise<number> => median(await repeated(3, () => finish(ozone(...args))));
addRow(
  "an object's fields during the pass",
  median(large.early),
  "after it",
  median(await repeated(ROUNDS, large.fields)),
);
addRow(
  "`inspect <db> library`",
  await command("inspect", many, "library"),
  "1,000 objects",
  await command("inspect", few, "library"),
);
addRow(
  "`inspect <db>`, which is the pass",
  await command("inspect", many),
  "`dump` as JSON",
  await command("dump", many, "--format", "json"),
);

const server = await urlOf(ozone("serve", many, "--port", "0", "--classes", CLASSES));
const client = await openDatabase(server);
const call = (): Promise<unknown> => client.objectForName("library");
const quiet = await repeated(500, call);
const busy = await (await inspect(server)).duringPass(call);
await client.close();
addRow("a server's call during the pass, median", median(busy), "an idle server", median(quiet));
addRow("the same, 99th percentile", percentile(busy, 0.99), "an idle server", percentile(quiet, 0.99));

printTable([`${figure(SIZES[1] as number)} objects`, "ms", "against", "its ms", "times as long"], rows);
process.exit();
