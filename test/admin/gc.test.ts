import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { events } from "../../fixtures/runtime/src/hooks.js";
import { BoxProxy, HookedProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { runTask } from "../../src/admin/index.js";
import { ProgressLine, resultOf } from "../../src/cli/progress.js";
import { OzoneList } from "../../src/index.js";
import { Slices } from "../../src/progress.js";
import { parseLocation } from "../../src/runtime/client/index.js";
import { Random } from "../store/support/random.js";
import { checkedDirectory, failsWith, open, run, startServer, temporaryDirectory } from "../support/databases.js";

const gc = (url, dryRun = false) => resultOf(runTask(parseLocation(url), "gc", { dryRun }));
const countsOf = ({ classes }) => Object.fromEntries(classes.map(({ name, objects }) => [name, objects]));
const filesIn = (directory) => readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), "hex")]);

/** Leaves a named box, and as garbage a cycle of two, a list of 300 boxes, and a Hooked with its companion. */
async function litter(url) {
  const db = await open(url);
  const root = await db.root("root", BoxProxy);
  const cycle = await run(root, (self) => {
    self.next = new Box(new OzoneList(Array.from({ length: 300 }, () => new Box())));
    self.next.next = Object.assign(new Box(), { next: self.next });
    self.value = { deep: new Map([[new Box("kept"), 1]]) };
    self.other = self.next.identity();
    return self.other;
  });
  await db.createObject(HookedProxy, "unnamed");
  await run(root, (self) => void Object.assign(self, { next: undefined }));
  await db.close();
  return cycle;
}
const GARBAGE = { $Node: 3, Box: 303, Hooked: 1, OzoneList: 1 };

test("on a directory it counts, then removes cycles and collections, and runs no hooks", async () => {
  const directory = checkedDirectory();
  const url = `ozonedb:local:${directory}`;
  const cycle = await litter(url);
  const before = filesIn(directory);
  expect(countsOf(await gc(url, true))).toEqual(GARBAGE);
  expect(filesIn(directory)).toEqual(before);
  events.length = 0;
  expect(countsOf(await gc(url))).toEqual(GARBAGE);
  expect([countsOf(await gc(url)), events]).toEqual([{}, []]);
  const db = await open(url);
  expect(await db.objectForIdentity(cycle)).toBeUndefined();
  expect(await run(await db.root("root", BoxProxy), (self) => [...self.value.deep.keys()][0].value)).toBe("kept");
  await expect(gc(url)).rejects.toEqual(failsWith("OZONE_LOCKED", /a server, connect to its ozonedb:remote/));
});

test("on a server it spares what connected clients and open transactions hold", async () => {
  const { url } = await startServer();
  const cycle = await litter(url);
  const [holder, other] = [await open(url), await open(url)];
  const unnamed = await holder.createObject(BoxProxy, "held");
  await other.transaction(async () => {
    const root = await other.root("root", BoxProxy);
    await run(root, (self) => void Object.assign(self, { next: self.database().objectForIdentity(cycle) }));
    expect(countsOf(await gc(url))).toEqual({ Box: 1, Hooked: 1 });
  });
  expect(await unnamed.get()).toBe("held");
  expect(await run(await other.root("root", BoxProxy), (self) => self.next.value.at(-1).value)).toBeUndefined();
  await holder.close();
  await expect.poll(async () => countsOf(await gc(url, true))).toEqual({ Box: 1 });
});

test.each([1, 2, 3])(
  "it never removes a live object while calls move, drop and revive references (seed %i)",
  async (seed) => {
    // A slice of two items lets calls in at every stage.
    let items = 0;
    const slices = vi.spyOn(Slices.prototype, "isOver").mockImplementation(() => ++items % 2 === 0);
    const random = new Random(seed);
    const { url } = await startServer({ cacheSize: 20_000 });
    const root = await (await open(url)).root("root", BoxProxy, []);
    const identities = [];
    let revived = 0;
    const reachable = (self) => {
      const found = new Set([self]);
      for (const box of found) for (const child of box.value) found.add(child);
      return [...found];
    };
    const shuffle = (self) => {
      // This throws if anything that can be reached has been removed.
      const boxes = reachable(self);
      const [from, to] = [random.pick(boxes), random.pick(boxes)];
      const choice = random.below(4);
      if (choice === 0) to.value.push(...from.value.splice(0, 1));
      else if (choice === 1 && boxes.length > 20) from.value.length = 0;
      else if (choice === 2) {
        const found = self.database().objectForIdentity(random.pick(identities) ?? "");
        if (found && !boxes.includes(found)) revived += Number(to.value.push(found) > 0);
      } else identities.push(to.value[to.value.push(new Box([new Box([from])])) - 1].identity());
    };
    let removed = 0;
    for (let round = 0; round < 6; round++) {
      await Promise.all(Array.from({ length: 60 }, () => run(root, shuffle)));
      let finished = false;
      const collection = gc(url).finally(() => {
        finished = true;
      });
      while (!finished) await Promise.all([run(root, shuffle), turn()]);
      removed += countsOf(await collection).Box ?? 0;
    }
    slices.mockRestore();
    await gc(url);
    expect(countsOf(await gc(url))).toEqual({});
    expect(await run(root, (self) => reachable(self).length)).toBeGreaterThan(1);
    expect([removed > 50, revived > 5]).toEqual([true, true]);
  },
);

test("stopping half way leaves no collection without its nodes", async () => {
  const original = join(temporaryDirectory(), "db");
  await litter(`ozonedb:local:${original}`);
  const slices = vi.spyOn(Slices.prototype, "isOver").mockImplementation(() => true);
  let sawOrphans = false;
  for (let steps = 100; !sawOrphans && steps < 1000; steps += 100) {
    const directory = checkedDirectory();
    cpSync(original, directory, { recursive: true });
    const task = runTask({ kind: "local", directory }, "gc", { dryRun: false });
    for (let step = 0; step < steps; step++) await task.next();
    await task.return();
    const left = countsOf(await gc(`ozonedb:local:${directory}`, true));
    if (left.OzoneList) expect(left.$Node).toBe(3);
    sawOrphans = !left.OzoneList && left.$Node > 0;
  }
  slices.mockRestore();
  expect(sawOrphans).toBe(true);
});

test("a dump of a server is as of one commit, while writes go on", async () => {
  const { url } = await startServer();
  const root = await (await open(url)).root("root", BoxProxy);
  const setAll = (self, version) => {
    self.value ??= Array.from({ length: 1000 }, () => new Box());
    for (const box of self.value) box.value = `version ${version}`.padEnd(200);
  };
  await run(root, setAll, 0);
  const chunks = [];
  for await (const { output } of runTask(parseLocation(url), "dump", { format: "json" }))
    await run(root, setAll, chunks.push(output));
  expect(chunks.length).toBeGreaterThan(3);
  expect(chunks.join("").match(/version \d+/g)).toEqual(Array(1000).fill("version 0"));
});

test("progress shows on a terminal only, and is cleared", () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  vi.stubEnv("TERM", "xterm");
  const shown = [true, false].map((isTTY) => {
    const writes = [];
    const line = new ProgressLine({ isTTY, write: (text) => writes.push(text) });
    for (const done of [0, 1, 2]) {
      line.show({ label: "Dumping", done, total: 4 });
      vi.advanceTimersByTime(200);
    }
    line.clear();
    return writes;
  });
  vi.useRealTimers();
  expect(shown).toEqual([["\r\x1b[KDumping [############            ] 50%", "\r\x1b[K"], []]);
});
