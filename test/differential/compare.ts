import { AsyncResource } from "node:async_hooks";
import { expect } from "vitest";
import { classes as generated } from "../../fixtures/differential/src/ozone-generated/classes.js";
import { WorldProxy } from "../../fixtures/differential/src/ozone-generated/proxies.js";
import { print } from "../../fixtures/differential/src/values.js";
import { executions, kept } from "../../fixtures/differential/src/world.js";
import { checkedDirectory, lastingStore, open, openOn, URL_KINDS, withAllReadersProven } from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";
import { PlainWorld } from "./plain-world.js";
import { Programs } from "./programs.js";

const classes = withAllReadersProven(generated);
const on = (store, options) => () => Promise.all([openOn(store, { classes, ...options })]);
const at = (url, options, engines) => () =>
  Promise.all(Array.from({ length: engines }, () => open(url, { classes, ...options })));

/** Each gives a function that opens one database's handles, and the chance of reopening between two calls. */
export const MODES = {
  "a large cache": () => ({ connect: on(lastingStore(), {}), reopens: 0 }),
  "a cache of a few objects": () => ({ connect: on(lastingStore(), { cacheSize: 9000 }), reopens: 0 }),
  "a cache of one object": () => ({ connect: on(lastingStore(), { cacheSize: 1200 }), reopens: 0 }),
  "no cache": () => ({ connect: on(lastingStore(), { cacheSize: 0 }), reopens: 0 }),
  "reopening between calls": () => ({ connect: on(lastingStore(), {}), reopens: 1 }),
  "a directory": () => ({ connect: at(`ozonedb:local:${checkedDirectory()}`, {}, 1), reopens: 0.05 }),
  "a server": () => ({ connect: async () => [await URL_KINDS.remote({ classes })], reopens: 0 }),
  "two engines on PostgreSQL": () => ({ connect: at(postgresUrl(), {}, 2), reopens: 0 }),
};

const ABANDONED = new Error("abandoned");

/** Runs one seed's programs on plain objects and in a database, and fails at the first result that differs. */
export class Comparison {
  /** How often transactions met other commits, so that a test can tell that they did. */
  static readonly seen = { conflicts: 0, replays: 0 };

  private readonly plain = new PlainWorld();
  private readonly random;
  private handles = [];
  private worlds = [];
  private calls = 0;

  constructor(
    private readonly seed,
    private readonly mode,
  ) {
    this.random = new Programs(seed);
  }

  async run(rounds) {
    const { random } = this;
    await this.reopen();
    await this.compareCall(random.first());
    for (let round = 0; round < rounds; round++) {
      if (random.chance(this.mode.reopens)) await this.reopen();
      if (random.chance(0.25)) await this.compareTransaction();
      else if (random.chance(0.15)) await this.comparePipeline();
      else await (random.chance(0.4) ? this.compareCall(random.looking(), "look") : this.compareCall(random.writing()));
    }
    await this.compareCall(random.last(), "look");
    await this.close();
  }

  private async reopen() {
    await this.close();
    this.handles = await this.mode.connect();
    this.worlds = await Promise.all(this.handles.map((db) => db.root("world", WorldProxy)));
  }

  private async close() {
    await Promise.all(this.handles.map((db) => db.close()));
    for (const statics of kept) statics.clear();
  }

  private async compareCall(program, method = "run") {
    const outcome = await this.call(this.random.below(this.worlds.length), program, method);
    this.expectSame([outcome], [this.plain.run(program)], [program]);
  }

  private async comparePipeline() {
    const engine = this.random.below(this.worlds.length);
    const programs = [this.random.writing(), this.random.looking(), this.random.writing()];
    const outcomes = await Promise.all(
      programs.map((program, index) => this.call(engine, program, index === 1 ? "look" : "run")),
    );
    const expected = programs.map((program) => this.plain.run(program));
    this.expectSame(outcomes, expected, programs);
  }

  /** Other calls commit while its first attempt is open, so it counts as coming after them. */
  private async compareTransaction() {
    const { random, plain } = this;
    const engine = random.below(this.worlds.length);
    const programs = Array.from({ length: 1 + random.below(3) }, () => random.writing());
    const isAbandoned = random.chance(0.15);
    const interfere = AsyncResource.bind(() => this.compareCall(random.writing()));
    const spareRuns = executions.count - this.calls;
    let [outcomes, attempts, plainRuns] = [[], 0, 0];
    const transaction = this.handles[engine].transaction(async () => {
      outcomes = [];
      attempts++;
      for (const program of programs) {
        outcomes.push(await this.call(engine, program));
        const before = executions.count - this.calls;
        if (attempts === 1 && !isAbandoned && random.chance(0.5)) await interfere();
        plainRuns += executions.count - this.calls - before;
      }
      if (isAbandoned) throw ABANDONED;
    });
    await (isAbandoned ? expect(transaction).rejects.toBe(ABANDONED) : transaction);
    if (attempts > 1) Comparison.seen.conflicts++;
    else if (executions.count - this.calls - plainRuns > spareRuns) Comparison.seen.replays++;
    const expected = isAbandoned ? plain.rehearse(programs) : programs.map((program) => plain.run(program));
    this.expectSame(outcomes, expected, programs);
  }

  private async call(engine, program, method = "run") {
    this.calls++;
    try {
      return { value: await this.worlds[engine][method](engine, program) };
    } catch (error) {
      if (error.code === "OZONE_CONFLICT") throw error;
      return { error: error.code === "OZONE_READ_ONLY" ? error.code : error.message };
    }
  }

  private expectSame(outcomes, expected, programs) {
    const lines = (list) =>
      list.flatMap(
        ({ value, error }, index) =>
          value?.map((result, step) => `${programs[index][step].slice(0, 3)}: ${print(result)}`) ?? error,
      );
    expect(lines(outcomes), `Seed ${this.seed} differs from plain objects`).toEqual(lines(expected));
  }
}
