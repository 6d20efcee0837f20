import { expect, vi } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { Random } from "../store/support/random.js";
import { run } from "../support/databases.js";
import { sql } from "../support/postgres.js";

const ACCOUNTS = 12;

/** Moves money, and adds a link to the sender's journal. One account is too large to be fetched ahead. */
function transfer(journal, bank, number, from, to) {
  bank.value[from].value -= number;
  bank.value[to].value += number;
  journal.next = Object.assign(new Box(number), { next: journal.next, other: [from, to] });
}

const audit = (bank) => [
  bank.value.reduce((sum, { value }) => sum + value, 0),
  bank.other.map(({ next }) => next?.value ?? 0),
];

function contents(bank) {
  const entries = (journal) => {
    const found = [];
    for (let link = journal.next; link; link = link.next) found.push([link.value, ...link.other]);
    return found.reverse();
  };
  return { balances: bank.value.map(({ value }) => value), journals: bank.other.map(entries) };
}

/** The URL of a schema, with connections that `cutConnections` can tell from those of other tests. */
export function named(url) {
  return `${url}&application_name=${url.split("?schema=")[1]}`;
}

/** Ends about half of the connections to a `named` URL. */
export function cutConnections(url) {
  const others = `application_name = '${url.split("?schema=")[1]}' AND random() < 0.5`;
  return sql(url, `SELECT count(CASE WHEN ${others} THEN pg_terminate_backend(pid) END) FROM pg_stat_activity`);
}

/** Makes plain, pipelined calls on each engine for as long as `trouble` runs, and checks every answer. Gives their counts. */
export async function stress(engines, seed, trouble) {
  const counts = {};
  const faults = [];
  const acknowledged = engines.map(() => 0);
  const outcomes = engines.map(() => new Map());
  const fill = (bank, count) => {
    bank.value = Array.from({ length: ACCOUNTS }, () => new Box(0));
    bank.value[0].other = "x".repeat(10_000);
    bank.other = Array.from({ length: count }, () => new Box());
  };
  await run(await engines[0].root("bank", BoxProxy), fill, engines.length);
  const banks = await Promise.all(engines.map((db) => db.root("bank", BoxProxy)));
  const journals = await Promise.all(banks.map((bank, index) => run(bank, (self) => self.other[index])));

  async function write(sender, number, from, to) {
    const outcome = await run(journals[sender], transfer, banks[sender], number, from, to).then(
      () => "committed",
      (error) => error.code ?? error,
    );
    if (outcome === "committed") acknowledged[sender] = Math.max(acknowledged[sender], number);
    outcomes[sender].set(number, outcome);
    counts[outcome] = (counts[outcome] ?? 0) + 1;
  }

  async function read(sender, sent) {
    const known = [...acknowledged];
    try {
      const [sum, latest] = await run(banks[sender], audit);
      if (sum !== 0) faults.push(`a sum of ${sum}`);
      if (latest.some((number, each) => number < known[each])) faults.push(`${latest} was read after ${known}`);
      if (latest[sender] > sent) faults.push(`a read after call ${sent} saw call ${latest[sender]}`);
    } catch (error) {
      if (!/^OZONE_(CONNECTION|OUTCOME_UNKNOWN)$/.test(error.code)) faults.push(error);
    }
  }

  let isOver = false;
  const senders = engines.map(async (_, sender) => {
    const random = new Random(seed + sender);
    const underWay = new Set();
    for (let number = 0; !isOver; ) {
      const call = random.below(3)
        ? write(sender, ++number, random.below(ACCOUNTS), random.below(ACCOUNTS))
        : read(sender, number);
      const tracked = call.then(() => underWay.delete(tracked));
      underWay.add(tracked);
      if (underWay.size > random.below(16)) await Promise.race(underWay);
      // A refusal comes at once, and would leave the timers no turn.
      if (random.below(4) === 0) await new Promise((resolve) => setTimeout(resolve, 1));
    }
    await Promise.all(underWay);
  });
  await trouble().finally(() => {
    isOver = true;
  });
  await Promise.all(senders);

  const finals = await vi.waitFor(() => Promise.all(banks.map((bank) => run(bank, contents))), 20_000);
  const balances = new Array(ACCOUNTS).fill(0);
  for (const [sender, journal] of finals[0].journals.entries()) {
    const stored = new Set(journal.map(([number]) => number));
    for (const [place, [number, from, to]] of journal.entries()) {
      if (number <= journal[place - 1]?.[0]) faults.push(`call ${number} came after ${journal[place - 1][0]}`);
      balances[from] -= number;
      balances[to] += number;
    }
    for (const [number, outcome] of outcomes[sender]) {
      const isTrue = outcome === (stored.has(number) ? "committed" : "OZONE_CONNECTION");
      if (!isTrue && outcome !== "OZONE_OUTCOME_UNKNOWN") faults.push(`call ${number} was wrongly ${outcome}`);
    }
  }
  expect(faults.slice(0, 10)).toEqual([]);
  for (const final of finals) expect(final).toEqual({ balances, journals: finals[0].journals });
  return counts;
}
