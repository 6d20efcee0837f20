import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { scripts } from "../../fixtures/runtime/src/box.js";
import { classes as runtimeClasses } from "../../fixtures/runtime/src/ozone-generated/classes.js";
import { startTask } from "../../src/admin/index.js";
import { recover } from "../../src/admin/recover.js";
import { openDatabase } from "../../src/index.js";
import { Client } from "../../src/runtime/client/client.js";
import { openEngine, remoteUrl } from "../../src/runtime/client/index.js";
import { LocalConnection } from "../../src/runtime/client/local-connection.js";
import { Engine, Session } from "../../src/runtime/engine/index.js";
import { Server } from "../../src/runtime/server/index.js";
import { MemoryStore } from "../../src/runtime/store/index.js";
import { postgresUrl } from "./postgres.js";

export function temporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), "ozone-test-"));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** A directory for a database, which users' own integrity check must find sound when the test ends. */
export function checkedDirectory() {
  const directory = join(temporaryDirectory(), "db");
  onTestFinished(() => expectSound(directory));
  return directory;
}

export async function expectSound(directory, options = {}) {
  const { damage, repairs, contents } = await recover(directory, { ...options, dryRun: true });
  expect({ damage, repairs, faults: contents?.faults }).toEqual({ damage: [], repairs: [], faults: [] });
}

export async function open(url, options = {}) {
  const db = await openDatabase(url, { classes: runtimeClasses, ...options });
  onTestFinished(() => db.close());
  return db;
}

export async function startServer(options = {}, directory = checkedDirectory()) {
  const server = await Server.start({ host: "127.0.0.1", port: 0, startTask, ...options }, () =>
    openEngine({ kind: "local", directory }, { classes: runtimeClasses, ...options }),
  );
  onTestFinished(() => server.stop());
  return { server, url: remoteUrl(server.address), directory };
}

/** A store in memory that outlives the engines that use it. */
export function lastingStore() {
  return Object.assign(new MemoryStore(), { close: async () => {} });
}

export async function openOn(store, options = {}) {
  const engine = await Engine.open(store, options.classes ?? runtimeClasses, options);
  const db = new Client(new LocalConnection(engine));
  onTestFinished(() => db.close());
  return Object.assign(db, { engine });
}

/** A database that starts a new engine for every request. */
async function openRestarting(options) {
  const store = lastingStore();
  const start = () => Engine.open(store, options.classes ?? runtimeClasses, options);
  const { directory } = await start();
  let last = Promise.resolve();
  const send = (request, onReply) => {
    last = last.then(async () => {
      const engine = await start();
      new Session(engine).send(request, onReply);
      await engine.close();
    });
  };
  return new Client({ directory, send, close: () => last });
}

/** The ways to reach a database that must behave alike. */
export const URL_KINDS = {
  memory: (options = {}) => open("ozonedb:memory", options),
  local: (options = {}) => open(`ozonedb:local:${checkedDirectory()}`, options),
  postgres: (options = {}) => open(postgresUrl(), options),
  remote: async (options = {}) => open((await startServer(options)).url),
};

/** The states of the cache that must not show. */
export const CACHE_KINDS = {
  "a large cache": URL_KINDS.memory,
  "a cache of a few objects": (options = {}) => URL_KINDS.memory({ cacheSize: 3000, ...options }),
  "no cache": (options = {}) => URL_KINDS.memory({ cacheSize: 0, ...options }),
  "a restart between calls": (options = {}) => openRestarting(options),
};

/** Runs a function as a method of a box. */
export function run(box, script, ...args) {
  return box.run(scripts.push(script) - 1, ...args);
}

export function runReadOnly(box, script, ...args) {
  return box.runReadOnly(scripts.push(script) - 1, ...args);
}

export function failsWith(code, message = /./) {
  return expect.objectContaining({ name: "OzoneError", code, message: expect.stringMatching(message) });
}

export function countRecords(store) {
  const snapshot = store.snapshot();
  const count = [...snapshot.ids()].length;
  snapshot.release();
  return count;
}

/** As if `opp` had shown every `@readonly` method to be harmless, and their bodies had been edited since. */
export function withAllReadersProven(classes) {
  const proven = (definition) => ({ ...definition, provenReaders: definition.methods.map(({ name }) => name) });
  return { ...classes, classes: classes.classes.map(proven) };
}
