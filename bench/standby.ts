// One server and three, each with its own callers and accounts, on a PostgreSQL whose synchronous standby is far away.
import { startCluster } from "../test/support/postgres-cluster.js";
import { compareSystems, inOwnBranch, plansOn, transfers } from "./bank/systems.js";

/** What the way to the standby adds to each round trip. */
const DELAY_MS = 5;
const CALLERS_EACH = 16;
const SERVERS = 3;
const LISTS = SERVERS * CALLERS_EACH;

const cluster = await startCluster({ isSynchronous: true, delay: DELAY_MS });
try {
  const plans = [1, SERVERS].flatMap((count) => plansOn(`${cluster.primary.url}?schema=servers${count}`, count));
  const row = `transfers, ${CALLERS_EACH} callers a server, a standby ${DELAY_MS} ms away`;
  await compareSystems(plans, {
    rows: { [row]: transfers(100 * LISTS, LISTS, inOwnBranch) },
    callersEach: CALLERS_EACH,
  });
} finally {
  await cluster.remove();
}
