import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { classes } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { runTask, startTask } from "../../src/admin/index.js";
import { restorePostgres } from "../../src/admin/restore.js";
import { resultOf } from "../../src/cli/progress.js";
import { openEngine, parseLocation, remoteUrl } from "../../src/runtime/client/index.js";
import { verifierOf } from "../../src/runtime/protocol/index.js";
import { Server } from "../../src/runtime/server/index.js";
import { createBank, expectRefusal } from "../cli/helpers.js";
import { cleanUp, ozone, scratch } from "../support/cli.js";
import { expectSound, failsWith, open } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";

afterAll(cleanUp);

async function serverOn(url) {
  const server = await Server.start({ host: "127.0.0.1", port: 0, startTask }, () =>
    openEngine(parseLocation(url), { classes }),
  );
  onTestFinished(() => server.stop());
  return { server, host: remoteUrl(server.address).split("//")[1] };
}

test("dump and restore move a database in and out, and the other commands work on it or say what does", async () => {
  const [cwd, url] = [scratch({ "a.xml": "<a>text</a>" }), postgresUrl()];
  const succeed = async (...args) => {
    const { status, stdout, stderr } = await ozone(args, { cwd });
    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    return stdout;
  };
  await createBank(join(cwd, "db"));
  await succeed("dump", "db", "-o", "first.xml");
  expect(await succeed("restore", "first.xml", url)).toMatch(/^Restored \d+ objects and 1 name into postgres:\/\/127/);
  const [dump, again, compact, recover] = await Promise.all([
    succeed("dump", url),
    ozone(["restore", "first.xml", url], { cwd }),
    ozone(["compact", url]),
    ozone(["recover", url]),
  ]);
  expect(dump).toBe(readFileSync(join(cwd, "first.xml"), "utf8"));
  expectRefusal(again, 1, /already holds a database/);
  expectRefusal(compact, 1, /VACUUM/);
  expectRefusal(recover, 2, /ozone backup/);

  await succeed("xml", "put", url, "a", "a.xml");
  const outputs = await Promise.all([
    succeed("xml", "query", url, "a", "/a/text()"),
    succeed("gc", url),
    succeed("backup", url, "copy"),
  ]);
  expect(outputs).toEqual(["text\n", expect.stringMatching(/Nothing was removed/), expect.stringMatching(/^Copied/)]);
  await expectSound(join(cwd, "copy"));
});

test("a restore that fails leaves nothing, and one that was killed does not open, and can be done again", async () => {
  const [source, url] = [postgresUrl(), postgresUrl()];
  await (await open(source)).root("box", BoxProxy, "kept");
  let text = "";
  for await (const { output } of runTask(parseLocation(source), "dump", { format: "json" })) text += output;
  const restore = (dump) => restorePostgres({ name: "dump", bytes: [Buffer.from(dump)] }, parseLocation(url).address);

  await expect(restore(text.slice(0, -20))).rejects.toThrow(/Nothing was restored/);
  await expect(resultOf(runTask(parseLocation(url), "listUsers", undefined))).rejects.toEqual(
    failsWith("OZONE_NOT_FOUND"),
  );
  await restore(text);
  await sql(url, "UPDATE ozone SET ready = false");
  await expect(open(url)).rejects.toEqual(failsWith("OZONE_LOCKED", /restore/));
  await restore(text);
  expect(await (await (await open(url)).root("box", BoxProxy)).get()).toBe("kept");
});

test("a user who is added through one process is asked for by every server, which ends the open connections", async () => {
  const url = postgresUrl();
  const { host } = await serverOn(url);
  const box = await (await open(`ozonedb:remote://${host}`)).root("box", BoxProxy, 1);
  const account = { role: "write", ...(await verifierOf("secret")) };
  await resultOf(runTask(parseLocation(url), "addUser", { name: "ada", account, replace: false }));
  await expect(open(`ozonedb:remote://${host}`)).rejects.toEqual(failsWith("OZONE_AUTH"));
  await vi.waitFor(() => expect(box.get()).rejects.toEqual(failsWith("OZONE_AUTH")), { timeout: 10_000 });
  expect(await (await open(`ozonedb:remote://ada:secret@${host}`)).objectNames()).toEqual(["box"]);
});

test("a client with several hosts skips those that are down or have another database, and keeps its proxies", async () => {
  const url = postgresUrl();
  const [first, stranger, second] = await Promise.all([url, postgresUrl(), url].map(serverOn));
  const down = await serverOn(url);
  await down.server.stop();
  const db = await open(`ozonedb:remote://${[down, first, stranger, second].map(({ host }) => host)}`);
  const box = await db.root("box", BoxProxy, 1);
  await first.server.stop();
  await box.put(2);
  expect([second.server.connections, await box.get()]).toEqual([1, 2]);
  await expect(open(`ozonedb:remote://${down.host},${first.host}`)).rejects.toEqual(
    failsWith("OZONE_CONNECTION", new RegExp(`${down.host}.*${first.host}`)),
  );
  await expect(open(`ozonedb:remote://${second.host},`)).rejects.toEqual(failsWith("OZONE_BAD_ARGUMENT"));
});
