// One, two and three servers on PostgreSQL, beside one on cluster files. All share this machine's cores with the client.
import { withPostgres } from "./bank/servers.js";
import { type Call, compareSystems, inOwnBranch, PARTS, type Plan, plansOn, transfers } from "./bank/systems.js";
import { makeOrders } from "./bank/workload.js";
import { randomNumbers } from "./support/measure.js";

const CALLERS = 192;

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

await withPostgres(async (create) => {
  const plans: Plan[] = [["cluster files"]];
  for (const count of [1, 2, 3]) plans.push(...plansOn(await create(`servers${count}`), count));
  await compareSystems(plans, { rows: WORK });
});
