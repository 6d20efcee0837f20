import assert from "node:assert/strict";
import * as slimdom from "slimdom";
import { expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { Document } from "../../src/xml/index.js";
import { Random } from "../store/support/random.js";
import { lastingStore, openOn, run } from "../support/databases.js";
import { edit, outlineOfAll } from "./dom-edits.js";

const CALLS = 60;
const SEEDS = process.env.SEED
  ? [Number(process.env.SEED)]
  : Array.from({ length: Number(process.env.SEEDS ?? 4) }, (_, seed) => seed + 1);

function edits(held, seed) {
  const random = new Random(seed);
  return Array.from({ length: random.below(80) }, () => edit(held, random));
}

test.each(SEEDS)(
  "random edits agree with slimdom across rollbacks, restarts and collections (seed %i)",
  async (seed) => {
    const random = new Random(seed);
    const store = lastingStore();
    const reopen = () => openOn(store, { cacheSize: random.pick([0, 20_000, 1e8]) });
    let db = await reopen();
    await run(
      await db.root("box", BoxProxy),
      (box) => void Object.assign(box, { value: [new Document(), new Document()] }),
    );

    const committed = [];
    const replayed = () => {
      const held = [new slimdom.Document(), new slimdom.Document()];
      for (const each of committed) edits(held, each);
      return held;
    };
    let model = replayed();
    for (let call = 0; call < CALLS; call++) {
      const [callSeed, undo] = [random.below(2 ** 30), random.below(6) === 0];
      const box = await db.root("box", BoxProxy);
      let outcomes = [];
      await run(box, ({ value }) => {
        outcomes = edits(value, callSeed);
        if (undo) throw new Error("undo");
      }).catch((error) => expect(error.stack).toMatch(/^Error: undo/));
      for (const [step, expected] of edits(model, callSeed).entries()) expect(outcomes[step]).toEqual(expected);
      if (undo) model = replayed();
      else committed.push(callSeed);

      assert.deepEqual(await run(box, ({ value }) => outlineOfAll(value)), outlineOfAll(model));
      if (random.below(5) > 0) continue;
      await db.close();
      db = await reopen();
      if (random.below(2) === 0) for await (const _ of db.engine.collectGarbage(false));
    }
  },
);
