import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { catalogChanges, readCatalog } from "../../src/runtime/catalog/index.js";
import { parseLocation } from "../../src/runtime/client/index.js";
import { openClusterStore, openPostgresStore } from "../../src/runtime/store/index.js";
import { buildRelease } from "./build-release.js";
import { dumpOf, isDirectory, PLACES, storedIn } from "./databases.js";
import { newFolder, project } from "./projects.js";

/**
 * Each uses a feature that the release lacks, on the database at `url`, which the release has made. To add one:
 *
 *   async "a feature"(url) {
 *     const today = await project("today", { "shop.ts": [["old text", "text that uses it"]] });
 *     await today.sell(url, "Bo");
 *   },
 */
const NEW_FEATURES = {
  async "a codec"(url) {
    await (await project("today", holding("new URLSearchParams('a=1')"))).sell(url, "Bo");
  },
  async "a URL"(url) {
    await (await project("today", holding("new URL('https://example.com/')"))).sell(url, "Bo");
  },
};

/** Edits after which a sale stores that value, in a program that has a codec. */
function holding(value) {
  return {
    "codecs.ts": `import { defineCodec } from "ozone-db";
      /** @codec */ export const query = defineCodec({
        name: "query", class: URLSearchParams, encode: (it) => String(it), decode: (text) => new URLSearchParams(text) });`,
    "shop.ts": [
      ["receipts: Receipt[] = [];", "receipts: Receipt[] = []; held?: unknown;"],
      ["this.sold.push(size);", `this.sold.push(size); this.held = ${value};`],
    ],
  };
}

const refusal = expect.objectContaining({ code: 1, stderr: expect.stringMatching(/newer release/) });

async function expectRefusedUntouched(url) {
  const release = await project("release");
  const before = await storedIn(url);
  await expect(release.sell(url, "Cy")).rejects.toEqual(refusal);
  for (const command of [["dump"], ["gc"], ...(isDirectory(url) ? [["recover", "--salvage"]] : [])])
    await expect(release.ozone(...command, url), command[0]).rejects.toEqual(refusal);
  expect(await storedIn(url)).toEqual(before);
}

async function expectDumpRefused(file) {
  const target = join(newFolder(), "db");
  await expect((await project("release")).ozone("restore", file, target)).rejects.toEqual(refusal);
  expect(existsSync(target)).toBe(false);
}

async function databaseOfRelease(newPlace) {
  const url = newPlace();
  await (await project("release")).sell(url, "Ada");
  return url;
}

describe.concurrent.each(Object.entries(PLACES))("in %s, the release refuses, untouched,", (_, newPlace) => {
  test.each(Object.entries(NEW_FEATURES))("a database that uses %s, and its dumps", async (_, use) => {
    const url = await databaseOfRelease(newPlace);
    await use(url);
    await expectRefusedUntouched(url);
    for (const format of ["xml", "json"]) await expectDumpRefused(await dumpOf(await project("today"), url, format));
  });

  test("a database and a dump whose format has risen", async () => {
    const url = await databaseOfRelease(newPlace);
    const dump = await dumpOf(await project("today"), url, "json");
    writeFileSync(dump, readFileSync(dump, "utf8").replace('"catalogFormat":1', '"catalogFormat":99'));
    await expectDumpRefused(dump);

    const { directory, address } = parseLocation(url);
    const store = await (directory ? openClusterStore(directory) : openPostgresStore(address));
    await store.commit(catalogChanges({ ...readCatalog(store), format: 99 }));
    await store.close();
    await expectRefusedUntouched(url);
  });
});

test("a database whose codecs have stored nothing goes back to the release", async () => {
  const url = await databaseOfRelease(Object.values(PLACES)[0]);
  await (await project("today", holding("undefined"))).sell(url, "Bo");
  expect((await (await project("release")).report(url)).orders).toHaveLength(2);
});

test("the release's client is told that it lacks the codec of a result", async () => {
  const edits = { "shop.ts": [["return { stock:", 'return { link: new URL("https://example.com/"), stock:']] };
  await (await project("today", edits)).serve(Object.values(PLACES)[0](), async (url) => {
    const stderr = expect.stringMatching(/result holds a value of class \$URL, which this client's proxies.ts lacks/);
    await expect((await project("release")).report(url, "Ada")).rejects.toMatchObject({ stderr });
  });
});

test("a clone without the release's commit is told how to get it", () => {
  const clone = newFolder();
  execFileSync("git", ["init", "--quiet"], { cwd: clone });
  expect(() => buildRelease(clone)).toThrow(/d6e9c1c.*git fetch --unshallow/);
});
