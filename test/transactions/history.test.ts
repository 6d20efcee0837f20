import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Transaction } from "../../src/runtime/engine/transactions/transaction.js";
import { open, startServer, URL_KINDS } from "../support/databases.js";
import { anomaliesIn, finalLists, recordHistory } from "./history.js";

const CLIENTS = {
  local: async (options) => Array(8).fill(await URL_KINDS.local(options)),
  async remote(options) {
    const { url } = await startServer(options);
    return Promise.all(Array.from({ length: 8 }, () => open(url)));
  },
};

describe.each(Object.entries(CLIENTS))("concurrent %s clients", (_kind, connect) => {
  test.each([
    [1, {}],
    [2, { cacheSize: 0 }],
  ])("leave a strictly serializable history (seed %i)", async (seed, options) => {
    const clients = await connect(options);
    const history = await recordHistory(clients, { seed, rounds: 60 });
    expect(anomaliesIn(history, await finalLists(clients[0]))).toEqual([]);
    expect(history.filter(({ outcome }) => outcome === "committed").length).toBeGreaterThan(400);
    expect(history.length, "attempts did conflict").toBeGreaterThan(8 * 60 + 50);
  });
});

test("with validation switched off, the checker notices", async () => {
  const validation = vi.spyOn(Transaction.prototype, "noteCommit").mockImplementation(() => {});
  onTestFinished(() => validation.mockRestore());
  const clients = await CLIENTS.local({});
  const history = await recordHistory(clients, { seed: 1, rounds: 60 });
  expect(anomaliesIn(history, await finalLists(clients[0]))).toEqual(
    expect.arrayContaining(["dependency cycle", "lost update"]),
  );
});

const attempt = (steps, rest = {}) => ({ began: 0, ended: 9, outcome: "committed", steps, ...rest });
const read = (key, ...elements) => ({ key, read: elements });
const append = (key, element) => ({ key, element });

test.each([
  [
    "write skew",
    [attempt([read(0), append(1, 1)]), attempt([read(1), append(0, 2)])],
    [[2], [1]],
    ["dependency cycle"],
  ],
  ["a phantom", [attempt([read(0), read(0, 1)]), attempt([append(0, 1)])], [[1]], ["dependency cycle"]],
  [
    "a stale read",
    [attempt([append(0, 1)], { ended: 1 }), attempt([read(0)], { began: 2 })],
    [[1]],
    ["dependency cycle"],
  ],
  [
    "a dirty read",
    [attempt([append(0, 1)], { outcome: "undone" }), attempt([read(0, 1)])],
    [[]],
    ["dirty read", "read of a state that never was"],
  ],
  ["a serial order", [attempt([read(0), append(1, 1)]), attempt([read(1, 1), append(0, 2)])], [[2], [1]], []],
])("the checker judges %s", (_what, history, final, anomalies) => {
  expect(anomaliesIn(history, final)).toEqual(anomalies);
});
