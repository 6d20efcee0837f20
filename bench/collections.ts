// A map of 1 million and of 10 million entries under a small cache.
import { join } from "node:path";
import { openDatabase } from "ozone-db";
import { defineClasses } from "../src/codegen.js";
import { OzoneObject, OzoneTreeMapProxy } from "../src/index.js";
import { Client } from "../src/runtime/client/client.js";
import { LocalConnection } from "../src/runtime/client/local-connection.js";
import { type Classes, Engine } from "../src/runtime/engine/index.js";
import { openClusterStore } from "../src/runtime/store/index.js";
import { keyOf } from "./classes/directory.js";
import { classes } from "./classes/ozone-generated/classes.js";
import { DirectoryProxy } from "./classes/ozone-generated/proxies.js";
import { figure, MIB, median, peakMemoryMib, printTable, scratchFolder, seconds } from "./support/measure.js";

const SIZES = [1_000_000, 10_000_000];
const CACHE_SIZE = 64 * MIB;
const FILL_STEP = 20_000;
const LOOKUPS_A_CALL = 100;
const LOOKUPS_A_ROUND = 30_000;
const ROUNDS = 7;
const INSERTIONS = 2000;

const folder = scratchFolder();
const pathOf = (size: number): string => join(folder, String(size));

async function fill(size: number): Promise<number> {
  const db = await openDatabase(`ozonedb:local:${pathOf(size)}`, { classes, cacheSize: CACHE_SIZE });
  const directory = await db.root("directory", DirectoryProxy);
  const time = await seconds(async () => {
    for (let done = 0; done < size; done += FILL_STEP) await directory.fill(FILL_STEP);
  });
  await directory.lookUp(0, LOOKUPS_A_CALL, size);
  await db.nameObject((await db.snapshot(directory)).entries, "entries");
  await db.close();
  return size / time;
}

/** Microseconds a lookup for each size, in alternating rounds, with the same share of each map cached. */
async function lookUp(): Promise<number[]> {
  const maps = [];
  for (const size of SIZES) {
    const cacheSize = (CACHE_SIZE * size) / Math.max(...SIZES);
    const db = await openDatabase(`ozonedb:local:${pathOf(size)}`, { classes, cacheSize });
    maps.push({ size, db, directory: await db.root("directory", DirectoryProxy), times: [] as number[] });
  }
  for (let round = 0; round <= ROUNDS; round++) {
    for (const { size, directory, times } of maps) {
      const time = await seconds(async () => {
        for (let done = 0; done < LOOKUPS_A_ROUND; done += LOOKUPS_A_CALL) {
          await directory.lookUp(round * LOOKUPS_A_ROUND + done, LOOKUPS_A_CALL, size);
        }
      });
      // The first round fills the cache.
      if (round > 0) times.push((time * 1e6) / LOOKUPS_A_ROUND);
    }
  }
  for (const { db } of maps) await db.close();
  return maps.map(({ times }) => median(times));
}

/** The bytes of the records that each insertion commits. Watching the store needs the sources, not the package. */
async function insert(size: number): Promise<number[]> {
  const store = await openClusterStore(pathOf(size));
  const sizes: number[] = [];
  const commit = store.commit.bind(store);
  store.commit = (changes) => {
    if (changes.length > 0) sizes.push(changes.reduce((sum, { record }) => sum + (record?.state.length ?? 0), 0));
    return commit(changes);
  };
  const own = (classes as Classes).classes
    .filter(({ name }) => name === "Directory")
    .map((each) => ({ ...each, class: class extends OzoneObject {} }));
  const engine = await Engine.open(store, defineClasses({ format: 1, fingerprint: "", classes: own, values: [] }), {
    cacheSize: CACHE_SIZE,
  });
  const db = new Client(new LocalConnection(engine));
  const map = await db.root("entries", OzoneTreeMapProxy);
  sizes.length = 0;
  for (let turn = 0; turn < INSERTIONS; turn++) await map.set(`${keyOf((turn * 7_368_787) % size)}+`, { score: turn });
  await db.close();
  return sizes;
}

const fills = [];
for (const size of SIZES) fills.push({ rate: await fill(size), memory: peakMemoryMib() });
const lookups = await lookUp();
const insertions = [];
for (const size of SIZES) insertions.push(await insert(size));

printTable(
  ["entries in the map", ...SIZES.map(figure)],
  [
    ["filled in key order, entries a second", ...fills.map(({ rate }) => figure(rate))],
    ["peak memory of the process by then, MiB", ...fills.map(({ memory }) => figure(memory))],
    ["one lookup, µs", ...lookups.map(figure)],
    ["the same, as a ratio", ...lookups.map((time) => figure(time / (lookups[0] as number)))],
    ["bytes that one insertion writes, median", ...insertions.map((sizes) => figure(median(sizes)))],
    ["the same, at most", ...insertions.map((sizes) => figure(Math.max(...sizes)))],
  ],
);
