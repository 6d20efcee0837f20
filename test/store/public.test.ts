import fs from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { afterAll, expect, it, onTestFinished, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { run as compactCommand } from "../../src/commands/compact.js";
import { cleanUp, ozone } from "../support/cli.js";
import { checkedDirectory, failsWith, open, startServer, temporaryDirectory } from "../support/databases.js";
import { systemError } from "./support/simulated-disk.js";
import { filesIn } from "./support/stores.js";

afterAll(cleanUp);

const sizeOf = (directory) => [...filesIn(directory).values()].reduce((sum, bytes) => sum + bytes.length, 0);

/** Leaves a named box whose 20 old versions take 200 KB. */
async function overwrite(url) {
  const db = await open(url);
  const box = await db.root("box", BoxProxy);
  for (let round = 0; round < 20; round++) await box.put(`${round}`.padEnd(10_000));
  await box.put("last");
  return { db, box };
}

/** Makes every write to a file fail, until the result is called. */
function fillDisk() {
  const spies = [
    vi.spyOn(fs, "write").mockImplementation((...given) => setImmediate(given.at(-1), systemError("ENOSPC"))),
    vi.spyOn(fs, "writeSync").mockImplementation(() => {
      throw systemError("ENOSPC");
    }),
  ];
  const makeRoom = () => void spies.map((spy) => spy.mockRestore());
  onTestFinished(makeRoom);
  return makeRoom;
}

it.each([
  ["local", async () => `ozonedb:local:${checkedDirectory()}`],
  ["remote", async () => (await startServer()).url],
])("a full disk fails a %s call that writes; reads go on, and so do writes once there is room", async (_, urlOf) => {
  const db = await open(await urlOf());
  const box = await db.root("box", BoxProxy, "old");
  const makeRoom = fillDisk();
  await expect(box.put("new")).rejects.toEqual(failsWith("OZONE_IO", /ENOSPC.*Make room/));
  await expect(db.transaction(() => box.put("new"))).rejects.toEqual(failsWith("OZONE_IO"));
  await expect(db.root("other", BoxProxy)).rejects.toEqual(failsWith("OZONE_IO"));
  expect([await box.get(), await db.objectNames()]).toEqual(["old", ["box"]]);
  makeRoom();
  await box.put("newer");
  expect(await box.get()).toBe("newer");
});

it.each(["00000001.cluster", "ozone.head", "ozone.index"])(
  "%s from a newer release is refused, untouched",
  async (name) => {
    const directory = temporaryDirectory();
    await (await overwrite(`ozonedb:local:${directory}`)).db.close();
    const bytes = fs.readFileSync(join(directory, name));
    bytes.writeUInt16LE(2, 8);
    bytes.writeUInt32LE(crc32(bytes.subarray(0, 24)), 24);
    fs.writeFileSync(join(directory, name), bytes);
    const hex = () => [...filesIn(directory)].map(([file, contents]) => [file, contents.toString("hex")]);
    const before = hex();
    const refusal = failsWith("OZONE_SCHEMA", /newer release.*Upgrade/);
    await expect(open(`ozonedb:local:${directory}`)).rejects.toEqual(refusal);
    await expect(compactCommand(directory)).rejects.toEqual(refusal);
    expect(hex()).toEqual(before);
  },
);

it("a leak log from a newer release is rebuilt", async () => {
  const directory = checkedDirectory();
  await (await overwrite(`ozonedb:local:${directory}`)).db.close();
  const path = join(directory, "00000001.leak");
  const bytes = fs.readFileSync(path);
  bytes.writeUInt16LE(2, 8);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, 24)), 24);
  fs.writeFileSync(path, bytes);
  await (await open(`ozonedb:local:${directory}`)).close();
  expect(fs.readFileSync(path).readUInt16LE(8)).toBe(1);
});

it("ozone compact shrinks a directory, and refuses one that is in use", async () => {
  const directory = checkedDirectory();
  const { db } = await overwrite(`ozonedb:local:${directory}`);
  await expect(compactCommand(directory)).rejects.toEqual(
    failsWith("OZONE_LOCKED", /a server, connect to its ozonedb:remote/),
  );
  await db.close();
  expect(await ozone(["compact", directory])).toEqual({
    status: 0,
    stdout: expect.stringMatching(
      /^Compacted 1 cluster. The clusters took 2\d\d,\d+ bytes, and now take [\d,]+ bytes.\n$/,
    ),
    stderr: "",
  });
  expect(sizeOf(directory)).toBeLessThan(20_000);
  expect(await (await (await open(`ozonedb:local:${directory}`)).root("box", BoxProxy)).get()).toBe("last");
});

it("ozone compact works on a server", async () => {
  const { url, directory } = await startServer();
  const { box } = await overwrite(url);
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  expect([await compactCommand(url, {}), await compactCommand(url, {})]).toEqual([0, 0]);
  expect(log.mock.calls.join("\n")).toMatch(/^Compacted 1 cluster.*\nThere is nothing to compact/);
  expect([fs.existsSync(join(directory, "00000001.cluster")), await box.get()]).toEqual([false, "last"]);
});
