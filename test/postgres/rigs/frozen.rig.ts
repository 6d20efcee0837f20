import { rmSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { Box } from "../../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../../fixtures/runtime/src/ozone-generated/proxies.js";
import { LOCK_SPACE } from "../../../src/runtime/store/postgres/tables.js";
import { cleanUp, spawnOzone } from "../../support/cli.js";
import { open, run } from "../../support/databases.js";
import { postgresUrl } from "../../support/postgres.js";
import { serverFolder, startPostgres, withClient } from "../../support/postgres-server.js";
import { CLASSES, sessions, watch } from "./support.js";

afterAll(cleanUp);

/** The stated 60 s, and some slack for a busy machine. */
const LIMIT_MS = 70_000;
/** One asks for the turn, and the other takes it by committing. */
const COMMANDS = {
  gc: (url) => ["gc", url],
  call: (url) => ["call", url, "theirs", "put", '"new"', "--classes", CLASSES],
};

/** Queues a commit of 8 MB for the turn, and behind it a command, which is frozen before it gets the turn and that news. */
async function freeze(postgres, address, command) {
  const url = postgresUrl(postgres.url);
  const schema = url.split("?schema=")[1];
  const db = await open(`${url}&application_name=${schema}_writer`);
  const [box, theirs] = [await db.root("box", BoxProxy), await db.root("theirs", BoxProxy, "old")];
  await run(box, (self) => {
    self.value = Array.from({ length: 1000 }, () => new Box());
  });
  const queued = (name) => sessions(postgres, `application_name = '${schema}_${name}' AND wait_event = 'advisory'`);
  return withClient(postgres.url, async (client) => {
    await client.query(`SELECT pg_advisory_lock(${LOCK_SPACE}, '${schema}.log'::regclass::oid::integer)`);
    const large = run(box, (self) => {
      for (const each of self.value) each.value = Buffer.alloc(8000, 1);
    });
    await queued("writer");
    const frozen = spawnOzone(COMMANDS[command](`${address}schema=${schema}&application_name=${schema}_frozen`));
    await queued("frozen");
    frozen.process.kill("SIGSTOP");
    await client.query("SELECT pg_advisory_unlock_all()");
    await large;
    return { box, theirs, frozen };
  });
}

test("a process that is frozen with the turn, while a large reply is on its way, holds the others up for a minute at most", {
  timeout: 240_000,
}, async () => {
  const sockets = serverFolder();
  onTestFinished(() => rmSync(sockets, { recursive: true, force: true }));
  const postgres = await startPostgres({ unix_socket_directories: sockets });
  onTestFinished(postgres.remove);
  const addresses = {
    TCP: `${postgres.url}?`,
    Unix: `postgres://ozone@/postgres?host=${sockets}&port=${postgres.port}&`,
  };

  async function outcomeOf(way, command) {
    const { box, theirs, frozen } = await freeze(postgres, addresses[way], command);
    const write = watch(box.put(1).then(() => "went on"));
    const outcome = await Promise.race([write.done, sleep(LIMIT_MS, "still waits", { ref: false })]);
    const { status } = await frozen.stop("SIGCONT");
    expect(await box.get()).toBe(1);
    if (command === "call") expect([status, await theirs.get()]).toEqual([0, "new"]);
    return `${way}, ${command}: ${outcome}`;
  }

  const cases = Object.keys(addresses).flatMap((way) => Object.keys(COMMANDS).map((command) => [way, command]));
  expect(await Promise.all(cases.map((each) => outcomeOf(...each)))).toEqual(
    cases.map(([way, command]) => `${way}, ${command}: went on`),
  );
});
