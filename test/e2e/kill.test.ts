import { readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { openDatabase } from "ozone-db";
import { expect, test, vi } from "vitest";
import { openDirectorySnapshot } from "../../src/runtime/store/index.js";
import { Random } from "../store/support/random.js";
import { compileClasses } from "../support/compiled-classes.js";
import { node, OZONE, repository, scratchFolder, serve } from "./processes.js";
import { ACCOUNTS, OPENING_BALANCE, Transfers } from "./transfers.js";

const SEED = Number(process.env.SEED ?? 1);
const KILLS_IN_FLIGHT = 20;
const MOST_KILLS = 100;
const NODES_OF_A_TRANSFER = 8;
const CLIENTS = 4;
const CALLS_IN_FLIGHT_PER_CLIENT = 32;
/** So small that the server spends much of its time in rollovers and compaction, and loads what was moved. */
const SMALL = ["--cluster-size", "16384", "--cache-size", "100000"];

const source = join(repository, "test/e2e/ledger");
const generated = join(source, "ozone-generated");

async function connect(url) {
  const { LedgerProxy } = await import(join(generated, "proxies.ts"));
  const db = await openDatabase(url, { reconnectTimeout: 0 });
  return { db, ledger: await db.root("ledger", LedgerProxy, ACCOUNTS, OPENING_BALANCE) };
}

/** Stops the server again and again, until its files hold transfers that no client has heard of. Few kills land there. */
async function freezeBeforeReply(server, directory, transfers) {
  for (let attempt = 0; attempt < 200 && process.platform !== "win32"; attempt++) {
    await sleep(1 + (attempt % 7));
    server.signal("SIGSTOP");
    const snapshot = await openDirectorySnapshot(directory);
    const highestStored = [...snapshot.ids()].at(-1);
    snapshot.release();
    // Replies that were on their way arrive meanwhile.
    await sleep(10);
    if (highestStored > transfers.highestSeenId() + NODES_OF_A_TRANSFER) return;
    server.signal("SIGCONT");
  }
}

/** Says whether the server died with calls that it had been sent and had not answered. */
async function killDuringTransfers(server, transfers, untilKill) {
  const clients = await Promise.all(Array.from({ length: CLIENTS }, () => connect(server.url)));
  await transfers.audit(clients[0].ledger);
  const unknownBefore = transfers.count("unknown");

  let onAcknowledged = () => {};
  const firstAcknowledged = new Promise((resolve) => {
    onAcknowledged = resolve;
  });
  const callers = clients.flatMap(({ ledger }) =>
    Array.from({ length: CALLS_IN_FLIGHT_PER_CLIENT }, () => transfers.keepTransferring(ledger, onAcknowledged)),
  );
  const disconnected = Promise.all(callers);
  await Promise.race([firstAcknowledged, disconnected]);
  await untilKill();
  expect(await server.stop("SIGKILL")).toEqual({ status: null, signal: "SIGKILL" });
  await disconnected;
  await Promise.all(clients.map(({ db }) => db.close()));
  return transfers.count("unknown") > unknownBefore;
}

test(`a server that is killed during transfers loses none that it acknowledged (SEED=${SEED})`, async ({
  annotate,
}) => {
  expect(node([OZONE, "opp", source])).toMatchObject({ status: 0, stderr: "" });
  const directory = join(scratchFolder(), "db");
  const classes = compileClasses(generated, "ledger");
  const transfers = new Transfers(SEED);
  const timing = new Random(SEED + 1);

  // Where a kill lands is up to the scheduler, so go on until one has fallen between a commit and its reply.
  let kills = 0;
  let killsInFlight = 0;
  while (killsInFlight < KILLS_IN_FLIGHT || transfers.countCommittedUnacknowledged() === 0) {
    expect(++kills, "too few kills caught transfers in flight").toBeLessThanOrEqual(MOST_KILLS);
    const server = await serve(directory, classes, ...SMALL);
    const isAimed = kills >= KILLS_IN_FLIGHT - 1 && transfers.countCommittedUnacknowledged() === 0;
    const enough = transfers.count("acknowledged") + 100;
    const untilKill = async () => {
      // On a slow machine too, each server must write enough to compact.
      await vi.waitUntil(() => transfers.count("acknowledged") >= enough, { timeout: 30_000, interval: 10 });
      await (isAimed ? freezeBeforeReply(server, directory, transfers) : sleep(timing.below(250)));
    };
    if (await killDuringTransfers(server, transfers, untilKill)) killsInFlight++;
  }

  const server = await serve(directory, classes, ...SMALL);
  const { db, ledger } = await connect(server.url);
  await transfers.audit(ledger);
  expect(await ledger.journal(0)).toEqual(transfers.journal);
  expect(transfers.count("acknowledged")).toBeGreaterThanOrEqual(kills);
  expect(transfers.count("refused")).toBeGreaterThan(0);
  await db.close();

  expect(await server.stop("SIGTERM")).toEqual({ status: 0, signal: null });
  const recovery = node([OZONE, "recover", directory, "--dry-run", "--json"]);
  expect(JSON.parse(recovery.stdout)).toMatchObject({ status: "clean", repairs: [], damage: [] });
  expect(recovery.status).toBe(0);

  const clusters = readdirSync(directory).filter((name) => name.endsWith(".cluster"));
  const compacted = Math.max(...clusters.map((name) => Number.parseInt(name, 10))) - clusters.length;
  expect(compacted).toBeGreaterThan(kills);

  const outcomes = ["acknowledged", "refused", "unknown"].map((outcome) => `${transfers.count(outcome)} ${outcome}`);
  await annotate(
    `${kills} kills, ${killsInFlight} with transfers in flight; ${outcomes.join(", ")}, ` +
      `of which ${transfers.countCommittedUnacknowledged()} had committed; ${compacted} clusters compacted`,
  );
}, 300_000);
