import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { BoxProxy, MemoProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { OzoneTreeMapProxy } from "../../src/index.js";
import { failsWith, open, run } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";
import { enginesOn } from "./support.js";

const increment = (box) => run(box, (self) => ++self.value);
const range = (count) => Array.from({ length: count }, (_, index) => index);

test("what one engine acknowledged, the next call on another sees, whatever it has cached", async () => {
  const boxes = await Promise.all((await enginesOn(postgresUrl(), 3)).map((db) => db.root("box", BoxProxy, 0)));
  for (const round of range(30)) {
    await boxes[round % 3].put(round);
    expect(await Promise.all(boxes.map((box) => box.get()))).toEqual([round, round, round]);
  }
});

test("under contention every call commits once, and each engine's calls keep their order", async () => {
  const boxes = await Promise.all((await enginesOn(postgresUrl(), 3)).map((db) => db.root("box", BoxProxy, 0)));
  const results = await Promise.all(
    boxes.map(async (box) => {
      const seen = [];
      for (const _ of range(20)) seen.push(...(await Promise.all(range(10).map(() => increment(box)))));
      return seen;
    }),
  );
  expect(results.flat().sort((a, b) => a - b)).toEqual(range(600).map((index) => index + 1));
  for (const seen of results) expect(seen).toEqual(seen.toSorted((a, b) => a - b));
});

test("two calls that each read what the other writes do not both go ahead", async () => {
  const [first, second] = await enginesOn(postgresUrl(), 2);
  const pairs = [];
  for (const db of [first, second]) pairs.push([await db.root("a", BoxProxy), await db.root("b", BoxProxy)]);
  const leave = (self, other) => other.value === "on call" && Object.assign(self, { value: "away" }) !== null;
  for (const _ of range(10)) {
    await Promise.all(pairs[0].map((box) => box.put("on call")));
    await Promise.all(pairs[1].map((box) => box.get()));
    const left = await Promise.all([run(pairs[0][0], leave, pairs[0][1]), run(pairs[1][1], leave, pairs[1][0])]);
    expect(left.filter(Boolean)).toHaveLength(1);
  }
});

test("a method never sees a new object beside an old one, even in a run that does not count", async () => {
  const [writer, reader] = await enginesOn(postgresUrl(), 2);
  const [a, b] = [await writer.root("a", BoxProxy, 0), await writer.root("b", BoxProxy, 0)];
  await run(a, (self, other) => void Object.assign(self, { next: other }), b);
  // Too large to be fetched ahead.
  await run(b, (self) => void Object.assign(self, { other: "x".repeat(10_000) }));
  const cached = await reader.root("a", BoxProxy);
  await cached.get();
  await run(a, (self) => [++self.value, ++self.next.value]);
  const seen = [];
  await run(cached, (self) => seen.push([self.value, self.next.value]));
  expect(seen).toEqual([[1, 1]]);
});

test("names and identities are unique across engines", async () => {
  const engines = await enginesOn(postgresUrl(), 3);
  const made = await Promise.all(engines.flatMap((db) => range(100).map(() => db.createObject(BoxProxy))));
  expect(new Set(made.map((box) => box.identity())).size).toBe(300);
  const outcomes = await Promise.allSettled(engines.map((db, index) => db.nameObject(made[100 * index], "prize")));
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  expect(outcomes.find(({ reason }) => reason).reason).toEqual(failsWith("OZONE_NAME_TAKEN"));
  const roots = await Promise.all(engines.map((db) => db.root("root", BoxProxy)));
  expect(new Set(roots.map((root) => root.identity())).size).toBe(1);
});

test("another engine's commit evicts only what it wrote", async () => {
  const [writer, reader] = await enginesOn(postgresUrl(), 2);
  const other = await writer.root("other", BoxProxy, 0);
  const map = await reader.root(
    "map",
    OzoneTreeMapProxy,
    range(2000).map((key) => [key, key]),
  );
  await map.toMap();
  await (await reader.root("other", BoxProxy)).get();
  const { store } = reader.engine;
  const { load } = store;
  let loads = 0;
  store.load = (id) => ++loads && load.call(store, id);
  await increment(other);
  expect((await map.toMap()).size).toBe(2000);
  expect(loads).toBe(0);
});

test("transient state, which may come from anything, does not outlive another engine's commit", async () => {
  const [first, second] = await enginesOn(postgresUrl(), 2);
  const memo = await first.root("memo", MemoProxy);
  const box = await second.root("box", BoxProxy, 0);
  await memo.remember("a");
  expect((await memo.remember("b")).at(-2)).toBe("a");
  await increment(box);
  expect(await memo.remember("c")).toEqual(["c"]);
});

describe("a transaction", () => {
  test("that keeps losing to another engine's writes gets the turn, and commits", async () => {
    const [slow, busy] = await enginesOn(postgresUrl(), 2);
    const [mine, theirs] = [await slow.root("box", BoxProxy, 0), await busy.root("box", BoxProxy, 0)];
    let [isDone, increments, attempts] = [false, 0, 0];
    const writing = (async () => {
      for (; !isDone; increments++) await increment(theirs);
    })();
    await slow.transaction(async () => {
      attempts++;
      const value = await mine.get();
      await new Promise((resolve) => setTimeout(resolve, 40));
      await mine.put(value + 1_000_000);
    });
    isDone = true;
    await writing;
    expect(attempts).toBeGreaterThan(1);
    expect(attempts).toBeLessThanOrEqual(6);
    expect(await mine.get()).toBe(1_000_000 + increments);
  });

  test("is not undone by a conflict of other calls on its engine", async () => {
    const [first, second] = await enginesOn(postgresUrl(), 2);
    const [own, hot] = [await first.root("own", BoxProxy, 0), await first.root("hot", BoxProxy, 0)];
    const theirs = await second.root("hot", BoxProxy);
    let [attempts, resume] = [0, () => {}];
    const paused = new Promise((resolve) => {
      resume = resolve;
    });
    const transaction = first.transaction(async () => {
      attempts++;
      await increment(own);
      await paused;
    });
    await hot.get();
    await increment(theirs);
    expect(await increment(hot)).toBe(2);
    resume();
    await transaction;
    expect([attempts, await own.get()]).toEqual([1, 1]);
  });
});

test("the log is bounded, and an engine that has fallen off it drops its cache", async () => {
  const url = postgresUrl();
  const [writer, reader] = await enginesOn(url, 2);
  const [box, cached] = [await writer.root("box", BoxProxy, 0), await reader.root("box", BoxProxy, 0)];
  await cached.get();
  clearInterval(reader.engine.store.pipeline.poller);
  await increment(box);
  // As if two million ids had been written since.
  await sql(
    url,
    "INSERT INTO log SELECT sequence + 2000000, 'later', objects, bytes, '{}' FROM log ORDER BY 1 DESC LIMIT 1",
  );
  await writer.engine.store.catchUp(false);
  await writer.engine.store.commit(range(17_000).map((id) => ({ id: 1e6 + id, record: undefined })));
  expect(await sql(url, "SELECT count(*)::integer FROM log")).toEqual([{ count: 2 }]);
  expect(await cached.get()).toBe(1);
});

test("tables are made once, in a schema of their own, and a newer format is refused", async () => {
  const url = postgresUrl();
  const engines = await enginesOn(url, 3);
  expect(new Set(engines.map(({ engine }) => engine.store.id)).size).toBe(1);
  await sql(url, "UPDATE ozone SET format = 2");
  await expect(open(url)).rejects.toEqual(failsWith("OZONE_SCHEMA", /format 2/));

  const taken = postgresUrl();
  await sql(taken, `CREATE SCHEMA ${taken.split("=")[1]}; CREATE TABLE orders ()`);
  await expect(open(taken)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /holds other tables, such as orders/));
  await expect(open(`${url}"; DROP`)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT", /schema/));
  await expect(open(url.replace("/postgres?", "/absent?"))).rejects.toEqual(failsWith("OZONE_IO", /CREATE DATABASE/));
  const error = await open(url.replace("ozone@", "stranger:hunter2@")).catch((thrown) => thrown);
  expect(error).toEqual(failsWith("OZONE_AUTH"));
  expect(error.message).not.toContain("hunter2");
});

test("type parsers that the program has given to pg do not matter", async () => {
  for (const oid of [16, 17, 20, 23, 114]) {
    const parser = pg.types.getTypeParser(oid);
    pg.types.setTypeParser(oid, () => "replaced");
    onTestFinished(() => pg.types.setTypeParser(oid, parser));
  }
  const [first, second] = await Promise.all(
    (await enginesOn(postgresUrl(), 2)).map((db) => db.root("box", BoxProxy, 0)),
  );
  expect([await increment(first), await increment(second), await first.get()]).toEqual([1, 2, 2]);
});
