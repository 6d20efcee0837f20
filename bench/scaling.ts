// One, two and three servers on PostgreSQL, beside one on cluster files. All share this machine's cores with the client.
import { type Database, openDatabase } from "ozone-db";
import { bankOf, tellerOf } from "./bank/ozone.js";
import { withOzoneServer, withPostgres } from "./bank/servers.js";
import { ACCOUNTS, makeOrders, type Order, type Teller } from "./bank/workload.js";
import { type BankProxy, CatalogueProxy } from "./classes/ozone-generated/proxies.js";
import { makeParts } from "./oo1/workload.js";
import { figure, median, printTable, randomNumbers, type Sample, timed } from "./support/measure.js";
import { alternate } from "./support/rounds.js";

const PARTS = 20_000;
const CALLERS = 192;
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

type Call = (server: Connected) => unknown;

async function connect(url: string, isFirst: boolean): Promise<Connected> {
  const db = await openDatabase(url);
  const [bank, catalogue] = [await bankOf(db), await db.root("catalogue", CatalogueProxy)];
  if (isFirst) await catalogue.insert(makeParts(0, PARTS));
  return { db, bank, catalogue, teller: await tellerOf(bank, [...Array(ACCOUNTS).keys()]) };
}

/** Each caller makes its calls one after another, always on the same server. Gives calls a second. */
async function drive({ servers }: System, callers: Call[][]): Promise<Sample> {
  const { value: time, answer: sums } = await timed(() =>
    Promise.all(
      callers.map(async (calls, caller) => {
        let sum = 0;
        for (const call of calls) sum += Number((await call(servers[caller % servers.length] as Connected)) ?? 0);
        return sum;
      }),
    ),
  );
  return { value: callers.flat().length / time, answer: [sums, await servers[0]?.bank.audit()] };
}

function transfers(
  calls: number,
  callers: number,
  account = (number: number, _caller: number): number => number,
): Call[][] {
  const callOf = ({ from, to, amount }: Order, caller: number): Call => {
    return ({ teller }) => teller.transfer(account(from, caller), account(to, caller), amount);
  };
  return makeOrders({ calls, callers }).map((orders, caller) => orders.map((order) => callOf(order, caller)));
}

function inOwnBranch(number: number, caller: number): number {
  const size = Math.floor(ACCOUNTS / BRANCHES);
  return (caller % BRANCHES) * size + (number % size);
}

function traversals(callers: number): Call[][] {
  return Array.from({ length: callers }, () => {
    const random = randomNumbers(0);
    return Array.from({ length: 20 }, () => random(PARTS)).map(
      (id): Call =>
        ({ catalogue }) =>
          catalogue.traverse(id, 7),
    );
  });
}

const WORK: Record<string, Call[][]> = {
  "warm traversals, 1 caller": traversals(1),
  "warm traversals, 6 callers": traversals(6),
  "reads, 1 caller": [
    Array.from(
      { length: 500 },
      (_, number): Call =>
        ({ teller }) =>
          teller.funds(number),
    ),
  ],
  [`reads, ${CALLERS} callers`]: makeOrders({ calls: 100 * CALLERS, callers: CALLERS }).map((orders) =>
    orders.map(
      ({ from }): Call =>
        ({ teller }) =>
          teller.funds(from),
    ),
  ),
  "transfers, 1 caller": transfers(300, 1),
  [`transfers, ${CALLERS} callers, each server its own accounts`]: transfers(30 * CALLERS, CALLERS, inOwnBranch),
  [`transfers, ${CALLERS} callers, all the same accounts`]: transfers(30 * CALLERS, CALLERS),
};

async function compare(systems: System[]): Promise<void> {
  const rows: string[][] = [];
  for (const [work, callers] of Object.entries(WORK)) {
    const rates = [...(await alternate(systems, ROUNDS, (system) => drive(system, callers))).values()].map(median);
    const [base = 0, ...others] = rates;
    rows.push([work, figure(base), ...others.map((rate) => `${figure(rate)} (${(rate / base).toFixed(2)}×)`)]);
  }
  printTable(["calls a second", ...systems.map(({ name }) => name)], rows);
  await Promise.all(systems.flatMap(({ servers }) => servers.map(({ db }) => db.close())));
}

/** Starts the servers one inside the other, so that each is stopped whatever happens. */
async function start(plans: [name: string, db?: string][], systems: System[]): Promise<void> {
  const [plan, ...rest] = plans;
  if (plan === undefined) return compare(systems);
  const [name, db] = plan;
  const work = async (url: string): Promise<void> => {
    const earlier = systems.find((system) => system.name === name)?.servers ?? [];
    const servers = [...earlier, await connect(url, earlier.length === 0)];
    await start(rest, [...systems.filter((system) => system.name !== name), { name, servers }]);
  };
  await withOzoneServer("scaling", work, db);
}

await withPostgres(async (create) => {
  const plans: [string, string?][] = [["cluster files"]];
  for (const count of [1, 2, 3]) {
    const name = count === 1 ? "PostgreSQL, 1 server" : `${count} servers`;
    plans.push(...Array(count).fill([name, await create(`servers${count}`)]));
  }
  await start(plans, []);
});
