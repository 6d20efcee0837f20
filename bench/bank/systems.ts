/** Systems of one or several servers, and the callers that drive them. */
import { type Database, openDatabase } from "ozone-db";
import { type BankProxy, CatalogueProxy } from "../classes/ozone-generated/proxies.js";
import { makeParts } from "../oo1/workload.js";
import { figure, median, printTable, type Sample, timed } from "../support/measure.js";
import { alternate } from "../support/rounds.js";
import { bankOf, tellerOf } from "./ozone.js";
import { withOzoneServer } from "./servers.js";
import { ACCOUNTS, makeOrders, type Order, type Teller } from "./workload.js";

export const PARTS = 20_000;
/** Divisible by each number of servers. */
const BRANCHES = 6;
const ROUNDS = { warmUp: 3, counted: 7 };

interface Connected {
  readonly db: Database;
  readonly bank: BankProxy;
  readonly teller: Teller;
  readonly catalogue: CatalogueProxy;
}

interface System {
  readonly name: string;
  readonly servers: readonly Connected[];
}

export type Call = (server: Connected) => unknown;

interface Work {
  /** For each row, a list of calls for each caller. */
  readonly rows: Record<string, Call[][]>;
  /** Limits each server's callers, who then work through several lists. */
  readonly callersEach?: number;
}

/** One server of the system with that name, by default on cluster files. */
export type Plan = [name: string, db?: string];

export function plansOn(db: string, count: number): Plan[] {
  return Array(count).fill([count === 1 ? "PostgreSQL, 1 server" : `${count} servers`, db]);
}

async function connect(url: string, isFirst: boolean): Promise<Connected> {
  const db = await openDatabase(url);
  const [bank, catalogue] = [await bankOf(db), await db.root("catalogue", CatalogueProxy)];
  if (isFirst) await catalogue.insert(makeParts(0, PARTS));
  return { db, bank, catalogue, teller: await tellerOf(bank, [...Array(ACCOUNTS).keys()]) };
}

/** Each caller makes its calls one after another, always on the same server. Gives calls a second. */
async function drive({ servers }: System, lists: Call[][], callersEach: number): Promise<Sample> {
  const callers = Math.min(lists.length, callersEach * servers.length);
  const sums = lists.map(() => 0);
  const work = async (_: unknown, caller: number): Promise<void> => {
    for (let list = caller; list < lists.length; list += callers) {
      let sum = 0;
      for (const call of lists[list] as Call[])
        sum += Number((await call(servers[caller % servers.length] as Connected)) ?? 0);
      sums[list] = sum;
    }
  };
  const { value: time } = await timed(() => Promise.all(Array.from({ length: callers }, work)));
  return { value: lists.flat().length / time, answer: [sums, await servers[0]?.bank.audit()] };
}

export function transfers(
  calls: number,
  callers: number,
  account = (number: number, _caller: number): number => number,
): Call[][] {
  const callOf = ({ from, to, amount }: Order, caller: number): Call => {
    return ({ teller }) => teller.transfer(account(from, caller), account(to, caller), amount);
  };
  return makeOrders({ calls, callers }).map((orders, caller) => orders.map((order) => callOf(order, caller)));
}

export function inOwnBranch(number: number, caller: number): number {
  const size = Math.floor(ACCOUNTS / BRANCHES);
  return (caller % BRANCHES) * size + (number % size);
}

async function compare(systems: System[], work: Work): Promise<void> {
  const rows: string[][] = [];
  for (const [name, callers] of Object.entries(work.rows)) {
    const rates = [
      ...(
        await alternate(systems, ROUNDS, (system) => drive(system, callers, work.callersEach ?? callers.length))
      ).values(),
    ].map(median);
    const [base = 0, ...others] = rates;
    rows.push([name, figure(base), ...others.map((rate) => `${figure(rate)} (${(rate / base).toFixed(2)}×)`)]);
  }
  printTable(["calls a second", ...systems.map(({ name }) => name)], rows);
  await Promise.all(systems.flatMap(({ servers }) => servers.map(({ db }) => db.close())));
}

/** Starts the servers one inside the other, so that each is stopped whatever happens. */
export async function compareSystems(plans: Plan[], work: Work, systems: System[] = []): Promise<void> {
  const [plan, ...rest] = plans;
  if (plan === undefined) return compare(systems, work);
  const [name, db] = plan;
  const join = async (url: string): Promise<void> => {
    const earlier = systems.find((system) => system.name === name)?.servers ?? [];
    const servers = [...earlier, await connect(url, earlier.length === 0)];
    await compareSystems(rest, work, [...systems.filter((system) => system.name !== name), { name, servers }]);
  };
  await withOzoneServer("scaling", join, db);
}
