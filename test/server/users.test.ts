import { join } from "node:path";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { runTask, serverStatus } from "../../src/admin/index.js";
import { restoreDirectory } from "../../src/admin/restore.js";
import { checkedHost } from "../../src/cli/exposure.js";
import { resultOf } from "../../src/cli/progress.js";
import { parseLocation } from "../../src/runtime/client/index.js";
import { handshakeRequest } from "../../src/runtime/protocol/index.js";
import { Doorman } from "../../src/runtime/server/doorman.js";
import { MemoryStore } from "../../src/runtime/store/index.js";
import { checkedDirectory, failsWith, open, run, startServer, temporaryDirectory } from "../support/databases.js";
import { addUser, as, PASSWORD, relayTo, task } from "./support.js";

async function serverWithUsers() {
  const logged = [];
  const started = await startServer({ log: (...line) => logged.push(line.join(" ")) });
  await addUser(started.url, "root", "admin");
  const admin = as("root", started.url);
  await Promise.all([addUser(admin, "writer", "write"), addUser(admin, "reader", "read")]);
  return { ...started, admin, logged };
}

test("each role may do its part, by what a call really does", async () => {
  const { url, admin } = await serverWithUsers();
  const box = await (await open(as("writer", url))).root("box", BoxProxy, [1]);
  const reader = await open(as("reader", url));
  const seen = await reader.root("box", BoxProxy);
  await seen.put([1]);
  expect(await run(seen, (self) => self.value.length)).toBe(1);
  const writes = [
    () => run(seen, (self) => self.value.push(2)),
    () => reader.createObject(BoxProxy),
    () => reader.nameObject(seen, "other"),
    () => reader.transaction(() => reader.deleteObject(seen)),
  ];
  for (const write of writes) await expect(write()).rejects.toEqual(failsWith("OZONE_READ_ONLY", /may only read/));
  expect(await box.get()).toEqual([1]);

  for (const name of ["dump", "backup", "gc", "compact", "addUser", "removeUser", "listUsers"]) {
    await expect(task(as("writer", url), name, {})).rejects.toEqual(failsWith("OZONE_AUTH", /role admin/));
  }
  expect((await task(admin, "listUsers")).map(({ name, role }) => `${name} ${role}`)).toEqual([
    "reader read",
    "root admin",
    "writer write",
  ]);
  expect(await resultOf(serverStatus(parseLocation(as("reader", url))))).toMatchObject({ problems: [], conflicts: 0 });
});

test("a failed login is slowed, holds up nobody else, and shows no password", async () => {
  const { server, url, logged } = await serverWithUsers();
  const relay = await relayTo(server);
  const box = await (await open(as("writer", relay.url))).root("box", BoxProxy, "served");
  await expect(open(url)).rejects.toEqual(failsWith("OZONE_AUTH", /Log in/));
  const order = [];
  const failing = [as("writer", relay.url, "wrong horse"), as("nobody", relay.url)].map((each) =>
    open(each).catch((error) => order.push("refused") && error),
  );
  await expect.poll(() => logged, { interval: 5, timeout: 20_000 }).not.toEqual([]);
  order.push(await box.get());
  const errors = await Promise.all(failing);
  expect(order).toEqual(["served", "refused", "refused"]);
  expect(errors).toEqual([
    failsWith("OZONE_AUTH", /name or the password is wrong/),
    failsWith("OZONE_AUTH", /name or the password is wrong/),
  ]);
  const everything = [...logged, ...errors.map(({ stack }) => stack), Buffer.concat(relay.traffic)].join();
  for (const secret of [PASSWORD, "wrong horse"]) expect(everything).not.toContain(secret);
  expect(logged.join()).not.toContain("nobody");
});

test("a login is refused where there are no users, since nothing would check it", async () => {
  await expect(open(as("ada", (await startServer()).url))).rejects.toEqual(failsWith("OZONE_AUTH", /has no users/));
});

test("the first user ends the anonymous connections, and removing or replacing a user ends theirs", async () => {
  const { server, url } = await startServer();
  const anonymous = await (await open(url)).root("box", BoxProxy, "kept");
  await addUser(url, "root", "admin");
  await expect(anonymous.get()).rejects.toEqual(failsWith("OZONE_AUTH"));

  const admin = as("root", url);
  await addUser(admin, "ada", "write");
  await expect(addUser(admin, "ada", "read")).rejects.toEqual(failsWith("OZONE_NAME_TAKEN", /--replace/));
  const box = await (await open(as("ada", url))).root("box", BoxProxy);
  await addUser(admin, "ada", "read", true);
  await expect(box.put("new")).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
  await task(admin, "removeUser", { name: "ada" });
  await expect(box.get()).rejects.toEqual(failsWith("OZONE_AUTH"));
  await expect.poll(() => server.connections).toBe(0);
});

test("beyond loopback a database needs users, and is warned about without TLS", async () => {
  const directory = checkedDirectory();
  const logged = [];
  const check = (host, hasTls) =>
    checkedHost(host, { kind: "local", directory }, hasTls, (_level, event) => logged.push(event));
  expect(await Promise.all(["localhost", "127.0.0.2", "[::1]"].map((host) => check(host)))).toEqual([
    "127.0.0.1",
    "127.0.0.2",
    "::1",
  ]);
  for (const host of ["0.0.0.0", "::", "example.test"])
    await expect(check(host, true)).rejects.toThrow(/ozone user add/);
  await (await open(`ozonedb:local:${directory}`)).close();
  await addUser(`ozonedb:local:${directory}`, "root", "admin");
  expect([await check("0.0.0.0", true), logged.length, await check("::", false), logged]).toEqual([
    "0.0.0.0",
    0,
    "::",
    ["no-tls"],
  ]);
});

test("a server beyond loopback does not open up when its last user goes", async () => {
  const doorman = new Doorman(new MemoryStore(), false, () => {});
  await expect(doorman.admit(handshakeRequest({ version: 1 }), "", () => {})).rejects.toEqual(failsWith("OZONE_AUTH"));
});

test.each(["xml", "json"])("users survive a dump as %s, which holds no password", async (format) => {
  const source = await startServer();
  await addUser(source.url, "root", "admin");
  const chunks = [];
  for await (const { output } of runTask(parseLocation(as("root", source.url)), "dump", { format }))
    chunks.push(Buffer.from(output));
  expect(chunks.join("")).not.toContain(PASSWORD);
  const directory = join(temporaryDirectory(), "restored");
  await restoreDirectory({ name: "dump", bytes: Readable.from(chunks) }, directory);
  const { url } = await startServer({}, directory);
  await expect(open(url)).rejects.toEqual(failsWith("OZONE_AUTH"));
  expect(await task(as("root", url), "listUsers")).toEqual([{ name: "root", role: "admin" }]);
});
