import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { classes } from "../../fixtures/release-0.1/generated/classes.js";
import { ArchiveProxy, LetterProxy } from "../../fixtures/release-0.1/generated/proxies.js";
import { BYTES, ENTRIES, everyKindOfValue, HTML, XML } from "../../fixtures/release-0.1/model/contents.js";
import { Stamp } from "../../fixtures/release-0.1/model/stamp.js";
import { restoreDirectory } from "../../src/admin/restore.js";
import { validateDescriptors } from "../../src/descriptor/validate/index.js";
import { exportNode, XmlStore } from "../../src/xml/index.js";
import { node } from "../e2e/processes.js";
import { checkedDirectory, expectSound, failsWith, open, startServer } from "../support/databases.js";
import { postgresUrl, sql } from "../support/postgres.js";

const FIXTURE = fileURLToPath(new URL("../../fixtures/release-0.1", import.meta.url));

function copyOfDatabase() {
  const directory = checkedDirectory();
  cpSync(join(FIXTURE, "db"), directory, { recursive: true });
  return directory;
}

async function expectContents(db) {
  const archive = await db.objectForName("archive", ArchiveProxy);
  const { values, letter, gone, list, map, keys, descending, blob, notes, kept, loose } = await db.snapshot(archive);
  const numbers = [...Array(ENTRIES).keys()];
  expect(values).toStrictEqual(everyKindOfValue());
  expect([values.rings[0] === values.rings[1], values.pattern.lastIndex]).toEqual([true, 2]);
  expect(await archive.summary()).toStrictEqual({ opened: "yes", isShared: true, stamp: new Stamp("Bo", new Date(0)) });
  expect([letter instanceof LetterProxy, await letter.title()]).toEqual([true, "first"]);
  await expect(gone.title()).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  expect(await list.toArray()).toEqual(numbers.map((n) => ({ n })));
  expect(await map.toMap()).toEqual(new Map(numbers.map((n) => [n, `#${n}`])));
  expect(await keys.toArray()).toEqual([true, 1, 2n, "a", new Date(5), letter, [1, "x"]]);
  expect([await map.get(211), await descending.toArray(), await descending.has("a")]).toEqual([
    "#211",
    ["c", "b", "a"],
    true,
  ]);
  expect((await blob.read()).equals(BYTES)).toBe(true);
  expect([(await db.objectNames()).length, await db.objectForName("letter 39")]).toEqual([43, letter]);

  const documents = new XmlStore(db);
  expect(await text(exportNode(await documents.get("shelf")))).toBe(XML);
  expect((await text(exportNode(await documents.get("home")))).trim()).toBe(HTML);
  expect(await notes.query("/notes/*")).toEqual([kept]);
  expect([await kept.isReadOnly(), await loose.tagName(), await loose.parentNode()]).toEqual([true, "loose", null]);
  expect(await letter.read(new Stamp("Cy", new Date(1)))).toBe(101);
}

async function expectContentsAndUsers(directory) {
  const { url } = await startServer({ classes }, directory);
  const as = (login) => open(url.replace("//", `//${login}@`));
  await expectContents(await as("ada:fixture"));
  const letter = await (await as("bo:fixture")).objectForName("letter 0", LetterProxy);
  await expect(letter.read(new Stamp("Bo", new Date()))).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
}

test("the files are as they were released", () => {
  const hash = createHash("sha256");
  for (const name of readdirSync(FIXTURE, { recursive: true })
    .map((each) => each.replaceAll("\\", "/"))
    .sort()) {
    // The formatter may change the sources.
    if (!/^(model|tsconfig|README)/.test(name) && statSync(join(FIXTURE, name)).isFile())
      hash.update(name).update(readFileSync(join(FIXTURE, name)));
  }
  expect(hash.digest("hex")).toBe("81fd08d9755d50d03d3cbed5e16786392902aff797d8f8899b045031461b5f71");
});

test("the database is sound, and opens whole with its generated code and its users", async () => {
  const directory = copyOfDatabase();
  await expectSound(directory);
  await expectContentsAndUsers(directory);
});

test("its clusters alone are enough", async () => {
  const directory = copyOfDatabase();
  for (const name of readdirSync(directory)) if (/\.(leak|index)$/.test(name)) rmSync(join(directory, name));
  await expectContents(await open(`ozonedb:local:${directory}`, { classes }));
});

test.each(["dump.xml", "dump.jsonl"])("%s restores whole", async (name) => {
  const directory = checkedDirectory();
  await restoreDirectory({ name, bytes: [readFileSync(join(FIXTURE, name))] }, directory);
  await expectContentsAndUsers(directory);
});

test("its tables in PostgreSQL open whole", async () => {
  const url = postgresUrl();
  await sql(url, `CREATE SCHEMA ${url.split("=")[1]}; ${readFileSync(join(FIXTURE, "postgres.sql"), "utf8")}`);
  await expectContents(await open(url, { classes }));
});

test("its descriptors are valid, and its classes and generated code compile", () => {
  const { files, findings } = validateDescriptors([join(FIXTURE, "generated")]);
  expect([files.length > 0, findings]).toEqual([true, []]);
  expect(node(["node_modules/typescript/bin/tsc", "-p", FIXTURE])).toMatchObject({ status: 0, stdout: "" });
});
