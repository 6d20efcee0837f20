import { expect, onTestFinished, test } from "vitest";
import { resultOf } from "../../src/cli/progress.js";
import { parseLocation } from "../../src/runtime/client/index.js";
import { openPostgresStore } from "../../src/runtime/store/index.js";
import { initial, number, release } from "../engine/releases.js";
import { postgresUrl } from "../support/postgres.js";

test("kept values are revived and purged beside another engine, which goes on writing", async () => {
  const { address } = parseLocation(postgresUrl());
  const open = async (schemaVersion, fields) => {
    const db = await release(await openPostgresStore(address, {}), { Note: { schemaVersion, fields } }, { warn() {} });
    onTestFinished(() => db.engine.close());
    return db;
  };
  const xs = Array.from({ length: 1200 }, (_, x) => x);
  const first = await open(1, { n: number, x: number });
  await first.run((runner) => void Object.assign(runner, { kept: xs.map((x) => first.make("Note", { n: 0, x })) }));
  await (await open(1, { n: number })).run(({ kept }) => kept[0].n++);

  const returned = { n: number, x: initial(() => -1) };
  const [server, { engine }] = [await open(2, returned), await open(2, returned)];
  await server.run(({ kept }) => void Object.assign(kept[1], { x: -2 }));
  const migrating = (async () => {
    await resultOf(engine.passes.upgradeAll());
    return [await resultOf(engine.passes.revive("Note.x")), await resultOf(engine.passes.dropKeptValues(true))];
  })();
  for (let round = 0; round < 20; round++) await server.run(({ kept }) => kept[60 * round].n++);

  expect(await migrating).toEqual([{ revived: 1199, changed: 1, refused: 0 }, ["Note.x"]]);
  expect(await server.run(({ kept }) => kept.map(({ x }) => x))).toEqual(xs.with(1, -2));
  expect(await server.run(({ kept }) => kept.reduce((sum, { n }) => sum + n, 0))).toBe(21);
});
