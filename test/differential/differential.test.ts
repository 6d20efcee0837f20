import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ObjectType } from "../../src/runtime/engine/classes/object-type.js";
import { Cohort } from "../../src/runtime/engine/objects/cohort.js";
import { EvictedShells } from "../../src/runtime/engine/objects/evicted-shells.js";
import { RunCopier } from "../../src/runtime/engine/run/run-copier.js";
import * as shells from "../../src/runtime/engine/shells/shell.js";
import { Transaction } from "../../src/runtime/engine/transactions/transaction.js";
import { Comparison, MODES } from "./compare.js";

/** `SEED` is the first seed, and `SEEDS` how many each mode runs. */
const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Number(process.env.SEEDS ?? 6);
const ROUNDS = 50;

async function compare(mode, first, count) {
  for (let seed = first; seed < first + count; seed++) await new Comparison(seed, MODES[mode]()).run(ROUNDS);
}

afterEach(() => vi.restoreAllMocks());

// One method runs every reading program, so it must go on borrowing after one of them has met transient fields.
beforeEach(() => {
  const { get } = Object.getOwnPropertyDescriptor(ObjectType.prototype, "callable");
  vi.spyOn(ObjectType.prototype, "callable", "get").mockImplementation(function () {
    const methods = get.call(this);
    for (const method of methods.values()) method.mayBorrow = method.readonly === true;
    return methods;
  });
});

test.each(Object.keys(MODES).map((mode, index) => [mode, index]))(
  "random programs give what plain objects give, with %s",
  async (mode, index) => {
    Object.assign(Comparison.seen, { conflicts: 0, replays: 0 });
    await compare(mode, FIRST_SEED + index * SEEDS, SEEDS);
    expect(Comparison.seen.conflicts).toBeGreaterThan(0);
    expect(Comparison.seen.replays).toBeGreaterThan(0);
  },
  SEEDS * 10_000,
);

const SABOTAGE = {
  "a transaction drops only the transient fields of what it wrote": () =>
    vi.spyOn(Transaction.prototype, "dropOutdatedTransients").mockImplementation(function () {
      for (const id of this.writes.keys()) Object.assign(this.space.cache.peek(id), { transients: undefined });
    }),
  "transient fields are dropped one object at a time": () =>
    vi.spyOn(Cohort.prototype, "join").mockImplementation((other) => other),
  "a new object that is kept in a static stays as it was": () =>
    vi.spyOn(shells, "turnIntoShell").mockImplementation((cell) => {
      Object.freeze(cell.object);
      cell.object = undefined;
    }),
  "an evicted object gets another shell": () => vi.spyOn(EvictedShells.prototype, "take").mockReturnValue(undefined),
  "a loaded object has its keys in the order of its slots": () =>
    vi.spyOn(ObjectType.prototype, "reserveKeys").mockImplementation(function () {
      this.keys = [...this.fields, ...this.transients].map(({ name }) => name);
    }),
  "a change to a lent copy goes unseen": () =>
    vi.spyOn(RunCopier.prototype, "areLoansIntact", "get").mockReturnValue(true),
  "a shared value is not frozen": () =>
    vi.spyOn(RunCopier.prototype, "freeze").mockImplementation(function (packed) {
      packed.frozen = packed.parse() && this.copy(packed.template);
    }),
  "a read-only run that fails on a frozen value is not run again": () => {
    const { lend } = RunCopier.prototype;
    vi.spyOn(RunCopier.prototype, "lend").mockImplementation(function (...args) {
      const loan = lend.apply(this, args);
      this.hasLent = false;
      return loan;
    });
  },
  "a run with transient fields is lent values": () =>
    vi.spyOn(RunCopier.prototype, "stopLending").mockReturnValue(undefined),
};

test.each(Object.keys(SABOTAGE))("it notices when %s", async (fault) => {
  SABOTAGE[fault]();
  const mode = fault.includes("evicted") ? "a cache of one object" : "a large cache";
  const { message } = await compare(mode, 1, 12).then(
    () => expect.unreachable(),
    (error) => error,
  );
  vi.restoreAllMocks();
  // The same seed passes without the fault.
  await compare(mode, Number(/^Seed (\d+) differs from plain objects/.exec(message)[1]), 1);
});
