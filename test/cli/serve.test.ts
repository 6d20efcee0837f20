import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { BankProxy } from "../../fixtures/bank/src/ozone-generated/proxies.js";
import { openDatabase } from "../../src/index.js";
import { BANK_CLASSES, cleanUp, ozone, scratch, startServer } from "../support/cli.js";
import { expectRefusal } from "./helpers.js";

afterAll(cleanUp);

/** Compiled classes load quickest. */
const NO_CLASSES = { "src/ozone-generated/classes.cjs": "exports.classes = { classes: [], values: [] };" };
const serve = (cwd, ...args) => ozone(["serve", "--port", "0", ...args], { cwd });

test("it serves ./db, stops cleanly on either signal, and keeps what was committed", async () => {
  const cwd = scratch({ "ozone.config.json": JSON.stringify({ classes: BANK_CLASSES }) });
  const names = [];
  for (const signal of ["SIGINT", "SIGTERM"]) {
    const server = await startServer([], { cwd });
    expect(server.url).toMatch(/^ozonedb:remote:\/\/127\.0\.0\.1:\d+$/);
    const db = await openDatabase(server.url);
    await db.root(signal, BankProxy);
    names.push(await db.objectNames());
    expect(await server.stop(signal)).toEqual({ status: 0, stdout: `${server.url}\n`, stderr: "" });
    await db.close();
  }
  expect(names).toEqual([["SIGINT"], ["SIGINT", "SIGTERM"]]);
  expect(existsSync(join(cwd, "db"))).toBe(true);
});

test("a port in use and a locked directory are refused", async () => {
  const cwd = scratch(NO_CLASSES);
  const { url } = await startServer(["ozonedb:local:data"], { cwd });
  expectRefusal(await serve(cwd, "--port", url.split(":").at(-1)), 1, /already in use.*--port/);
  expectRefusal(await serve(cwd, "data"), 1, /is locked.*Close it/);
  expect(readdirSync(cwd)).toEqual(["data", "src"]);
});

test("a second signal ends a server that is slow to stop", async () => {
  const neverCloses = `${NO_CLASSES["src/ozone-generated/classes.cjs"]}
    process.on("SIGTERM", () => {
      require("node:net").Socket.prototype.destroy = () => {};
      setInterval(() => {}, 1000);
    });`;
  const server = await startServer([], { cwd: scratch({ "src/ozone-generated/classes.cjs": neverCloses }) });
  const db = await openDatabase(server.url);
  server.process.kill("SIGTERM");
  // A bare socket, since a client that got in just as this server stopped would wait long for its greeting.
  const knock = async () => {
    const socket = connect(Number(server.url.split(":").at(-1)), "127.0.0.1");
    await once(socket, "connect").finally(() => socket.destroy());
  };
  await expect.poll(() => knock().catch((error) => error.code), { timeout: 10_000 }).toBe("ECONNREFUSED");
  expect((await server.stop("SIGINT")).status).toBe(130);
  await db.close();
});

const registry = (source) => ({ "src/ozone-generated/classes.cjs": source });

test.concurrent.each([
  ["no generated folder", {}, [], 1, /no generated classes in src.ozone-generated. Run "ozone opp src"/],
  ["one elsewhere", { "app/ozone-generated/classes.ts": "" }, [], 1, /--classes app.ozone-generated/],
  ["a bad port", NO_CLASSES, ["--port", "80x"], 2, /--port is "80x". It must be a whole number/],
  ["a host beyond loopback", {}, ["--host", "0.0.0.0"], 1, /not a loopback address.*ozone user add/],
  ["a server's URL", {}, ["ozonedb:remote://localhost"], 2, /Give the directory/],
  ["a foreign directory", NO_CLASSES, ["src"], 1, /is not an Ozone database/],
  ["another module", registry(""), [], 1, /does not export the classes/],
  ["a missing import", registry('require("./gone.js")'), [], 1, /Cannot find module '.\/gone.js'.*classes.cjs/],
  [
    "classes of another runtime",
    registry('exports.classes = { classes: [{ name: "A", class: class {}, fields: [] }], values: [] };'),
    [],
    1,
    /does not extend the OzoneObject/,
  ],
  [
    "classes that throw",
    {
      "src/ozone-generated/classes.ts": 'import "../bank.js";',
      "src/bank.ts": 'interface A {\n  a: 1;\n}\n\nthrow new TypeError("no key");',
    },
    [],
    1,
    /TypeError: no key \(src.bank.ts:5\)\nCorrect that/,
  ],
  ["a syntax error", { "src/ozone-generated/classes.ts": "\nlet x = ;" }, [], 1, /classes.ts:2:9: Expression expected/],
])("%s is refused, and no database is left", async (_, files, args, status, message) => {
  const cwd = scratch(files);
  const before = readdirSync(cwd, { recursive: true });
  expectRefusal(await serve(cwd, ...args), status, message);
  expect(readdirSync(cwd, { recursive: true })).toEqual(before);
});
