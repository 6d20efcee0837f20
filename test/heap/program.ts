/** A user's program, which the tests run with a small heap: `program.js url step arguments…`. It prints JSON. */
import assert from "node:assert/strict";
import { openDatabase } from "ozone-db";
import { classes } from "../../fixtures/heap/src/ozone-generated/classes.js";
import { VaultProxy } from "../../fixtures/heap/src/ozone-generated/proxies.js";
import { digest, sample } from "../../fixtures/heap/src/samples.js";

const [url, step, kind, size] = process.argv.slice(2);
const count = Number(size);
const db = await openDatabase(url, url.startsWith("ozonedb:remote") ? {} : { classes });
const vault = await db.root("vault", VaultProxy);

/** Gives `undefined` if the call was refused, which must have left no change behind. */
async function unlessRefused(call) {
  const before = await vault.countChanges();
  try {
    return { result: await call() };
  } catch (error) {
    if (error?.code !== "OZONE_LIMIT") throw error;
    assert.equal(await vault.countChanges(), before, error.message);
  }
}

const STEPS = {
  /** Stores a value, with `count` or as many as are accepted. */
  async store() {
    for (let tried = count; ; tried = Math.floor(0.9 * tried)) {
      const made = await unlessRefused(() => vault.make("value", kind, tried));
      if (made) return { count: tried, digest: made.result, read: await STEPS.read() };
    }
  },

  /** None of this may be refused. */
  async read() {
    const expected = await vault.get().then(digest);
    assert.equal(await db.snapshot(vault).then(({ value }) => digest(value)), expected);
    assert.equal(await vault.throwValue().catch(digest), expected);
    assert.equal(await db.transaction(() => vault.get().then(digest)), expected);
    assert.equal(await vault.revise(), expected);
    return expected;
  },

  get: () => vault.get().then(digest),

  async remove() {
    await vault.put(undefined);
    await db.deleteObject(vault);
    return db.objectNames();
  },

  /** Each of these may be refused. */
  async pass() {
    const given = await unlessRefused(() => vault.give(kind, count).then(digest));
    const value = sample(kind, count);
    if (given) assert.equal(given.result, digest(value));
    const put = await unlessRefused(() => vault.put(value));
    if (put) assert.equal(await vault.get().then(digest), digest(value));
    return { given: !!given, put: !!put };
  },

  async grow() {
    let last = 0;
    for (let calls = 0; ; calls++) {
      const grown = await unlessRefused(() => vault.grow(kind, count));
      if (!grown) return { calls, digest: last, read: await STEPS.read() };
      last = grown.result;
    }
  },

  async fields() {
    const made = [await vault.make("value", kind, count), await vault.make("other", kind, count)];
    assert.deepEqual(await vault.digests(), made);
    assert.deepEqual(await db.snapshot(vault).then(({ value, other }) => [digest(value), digest(other)]), made);
    return STEPS.read();
  },

  async entries() {
    const made = [];
    while (made.length < 4) made.push(await vault.make("list", kind, count));
    const list = await vault.entries();
    const read = [];
    for await (const entry of list) read.push(digest(entry));
    assert.deepEqual(read, made);
    await list.set(1, 0);
    await list.clear();
    return read.length;
  },

  async tokens() {
    for (let added = 0; added < count; added += 10_000) await vault.addTokens(10_000);
    const all = await unlessRefused(() => vault.allEntries().then(({ length }) => length));
    let walked = 0;
    for await (const _ of await vault.entries()) walked++;
    return { all: all?.result ?? "refused", walked };
  },
};

console.log(JSON.stringify(await STEPS[step]()));
await db.close();
