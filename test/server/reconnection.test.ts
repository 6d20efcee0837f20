import { expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { failsWith, open, run, startServer } from "../support/databases.js";
import { relayTo, task } from "./support.js";

const increment = (self) => ++self.value;

test("a call that loses its connection may have happened, and is not run again", async () => {
  const relay = await relayTo((await startServer()).server);
  const box = await (await open(relay.url)).root("box", BoxProxy, 0);
  await expect(run(box, (self) => relay.cut() ?? increment(self))).rejects.toEqual(failsWith("OZONE_OUTCOME_UNKNOWN"));
  expect(await box.get()).toBe(1);
});

test("calls go on in order across a restart, with the same proxies, each exactly once", async () => {
  const { server, url, directory } = await startServer();
  const { port } = server.address;
  const db = await open(url, { reconnectTimeout: 30_000 });
  const [box, unnamed] = [await db.root("box", BoxProxy, 0), await db.createObject(BoxProxy, "held")];
  const calls = Array.from({ length: 5000 }, () => run(box, increment));
  await calls[0];
  await server.stop();
  calls.push(run(box, increment));
  await startServer({ port }, directory);
  expect(await Promise.all(calls)).toEqual(calls.map((_, index) => index + 1));
  expect(await db.objectForName("box")).toBe(box);
  expect([(await task(url, "gc", {})).classes, await unnamed.get()]).toEqual([[], "held"]);
});

test("a transaction ends with its connection, and the next one works", async () => {
  const relay = await relayTo((await startServer()).server);
  const db = await open(relay.url);
  const box = await db.root("box", BoxProxy, 0);
  const cutShort = db.transaction(async () => {
    await run(box, increment);
    await run(box, relay.cut).catch(() => {});
    await run(box, increment).catch(() => {});
  });
  await expect(cutShort).rejects.toEqual(failsWith("OZONE_CONNECTION"));
  expect(await db.transaction(() => run(box, increment))).toBe(1);
});

test("while the server is away calls fail after a wait, and do not happen later", async () => {
  const { server, url, directory } = await startServer();
  const { port } = server.address;
  const box = await (await open(url, { reconnectTimeout: 200 })).root("box", BoxProxy, 0);
  await server.stop();
  await expect(run(box, increment)).rejects.toEqual(failsWith("OZONE_CONNECTION", /did not happen/));
  await startServer({ port }, directory);
  await expect.poll(() => box.get(), { timeout: 10_000 }).toBe(0);
});

test("proxies are never used with another database at the same address", async () => {
  const [first, second] = [await startServer(), await startServer()];
  await (await open(second.url)).root("box", BoxProxy, "a stranger");
  const relay = await relayTo(first.server);
  const box = await (await open(relay.url)).root("box", BoxProxy);
  relay.server = second.server;
  await run(box, relay.cut).catch(() => {});
  await expect(box.get()).rejects.toEqual(failsWith("OZONE_CONNECTION", /another database/));
});

test("a server that falls silent is given up, and one that is merely idle is not", async () => {
  const { server } = await startServer({ callTimeout: 400 });
  const [silenced, idle] = [await relayTo(server), await relayTo(server)];
  const [box] = await Promise.all(
    [silenced, idle].map(async ({ url }) => (await open(url)).root("box", BoxProxy, "alive")),
  );
  silenced.silence();
  await expect(box.get()).rejects.toEqual(failsWith("OZONE_OUTCOME_UNKNOWN", /silent for 6 seconds/));
  expect(await box.get()).toBe("alive");
  expect(idle.traffic.filter((chunk) => chunk.includes("directory"))).toHaveLength(1);
});

test("a transaction whose commit is unanswered may have happened, whatever else is unanswered", async () => {
  const relay = await relayTo((await startServer()).server);
  const db = await open(relay.url);
  const box = await db.root("box", BoxProxy, 0);
  const cutShort = db.transaction(() => void run(box, (self) => relay.cut() ?? increment(self)));
  await expect(cutShort).rejects.toEqual(failsWith("OZONE_OUTCOME_UNKNOWN"));
  expect(await box.get()).toBe(1);
});
