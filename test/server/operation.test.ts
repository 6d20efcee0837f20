import { generate } from "selfsigned";
import { afterAll, expect, test } from "vitest";
import { UnrulyProxy } from "../../fixtures/server/src/ozone-generated/proxies.js";
import { expectRefusal } from "../cli/helpers.js";
import { cleanUp, ozone, scratch, startServer } from "../support/cli.js";
import { compiledClasses } from "../support/compiled-classes.js";
import { failsWith, open } from "../support/databases.js";
import { as, PASSWORD } from "./support.js";

afterAll(cleanUp);

const CLASSES = ["--classes", compiledClasses("server")];

test("a server survives endless loops, overflows and work that a method left behind", async () => {
  const server = await startServer([...CLASSES, "--call-timeout", "1", "--log-format", "json"], { cwd: scratch() });
  const [db, other] = [await open(server.url), await open(server.url)];
  const [unruly, bystander] = [await db.root("unruly", UnrulyProxy), await other.root("other", UnrulyProxy)];
  const calls = [
    unruly.note("before"),
    unruly.spin(),
    unruly.overflow(),
    unruly.leaveWorkBehind(),
    unruly.note("after"),
  ];
  const settling = Promise.allSettled(calls);
  await other.transaction(async () => {
    await bystander.note("begun");
    await settling;
    await bystander.note("ended");
  });
  expect((await settling).map(({ reason }) => reason?.code ?? reason?.name)).toEqual([
    undefined,
    "OZONE_TIMEOUT",
    "RangeError",
    undefined,
    undefined,
  ]);
  const looping = db.transaction(() => unruly.note("undone").then(() => unruly.spin().catch(() => {})));
  await expect(looping).rejects.toEqual(failsWith("OZONE_TIMEOUT", /spin.*--call-timeout/));
  expect([await unruly.read(), await bystander.read()]).toEqual([
    ["before", "after"],
    ["begun", "ended"],
  ]);

  const status = await ozone(["status", server.url, "--json"]);
  expect([status.status, JSON.parse(status.stdout)]).toMatchObject([
    0,
    { healthy: true, commits: 5, timeouts: 2, connections: 3 },
  ]);
  await Promise.all([db.close(), other.close()]);
  const { status: exit, stderr } = await server.stop("SIGTERM");
  const events = stderr
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).event);
  expect([exit, events.sort()]).toEqual([0, ["call-timeout", "call-timeout", "stray-error", "stray-error"]]);
  expectRefusal(await ozone(["status", server.url]), 1, /Cannot connect/);
});

test("a server with a user and TLS is used from a program and from the command line", async () => {
  const extensions = [{ name: "subjectAltName", altNames: [{ type: 7, ip: "127.0.0.1" }] }];
  const { cert, private: key } = await generate([{ name: "commonName", value: "test" }], {
    keyType: "ec",
    algorithm: "sha256",
    extensions,
  });
  const cwd = scratch({ "cert.pem": cert, "key.pem": key, "ca.pem": `\ufeff${cert.replace(/\r?\n/g, "\r")}` });
  const adding = ["user", "add", "db", "ada", "--role", "admin", "--password-stdin"];
  expect(await ozone(adding, { cwd, input: `${PASSWORD}\r\n` })).toMatchObject({ status: 0, stderr: "" });
  expectRefusal(
    await ozone(["serve", "--tls-cert", "cert.pem", "--tls-key", "cert.pem"], { cwd }),
    1,
    /Cannot use cert.pem/,
  );

  const server = await startServer([...CLASSES, "--tls-cert", "cert.pem", "--tls-key", "key.pem"], { cwd });
  const url = as("ada", server.url);
  expect(await (await (await open(url, { tls: { ca: cert } })).root("unruly", UnrulyProxy)).note("private")).toEqual([
    "private",
  ]);
  await expect(open(url, { tls: true })).rejects.toEqual(failsWith("OZONE_CONNECTION", /not trusted/));
  await expect(open(url, { tls: { ca: cert, servername: "elsewhere.test" } })).rejects.toEqual(
    failsWith("OZONE_CONNECTION", /not trusted/),
  );
  await expect(open(url)).rejects.toEqual(failsWith("OZONE_CONNECTION", /tls: true/));

  const listing = await ozone(["user", "list", server.url.replace("//", "//ada@"), "--tls-ca", "ca.pem"], {
    cwd,
    env: { OZONE_PASSWORD: PASSWORD },
  });
  expect(listing).toEqual({ status: 0, stdout: "user  role\nada   admin\n", stderr: "" });
  for (const args of [[url], ["validate", url]]) expect((await ozone(args, { cwd })).stderr).toMatch(/ada:\*\*\*@/);
  expect((await ozone(["dump", "ada:hidden@127.0.0.1"], { cwd })).stderr).toMatch(/^(?!.*hidden).*ozonedb:remote/);
  expect(await server.stop("SIGINT")).toMatchObject({ status: 0, stderr: "" });
});

test("a server survives a method that fills its memory", async () => {
  const server = await startServer(CLASSES, { cwd: scratch(), env: { NODE_OPTIONS: "--max-old-space-size=1024" } });
  const unruly = await (await open(server.url)).root("unruly", UnrulyProxy);
  await expect(unruly.hoard()).rejects.toEqual(failsWith("OZONE_LIMIT", /hoard was filling the memory/));
  expect(await unruly.note("after")).toEqual(["after"]);
});
