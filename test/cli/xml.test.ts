import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { runTask } from "../../src/admin/index.js";
import { resultOf } from "../../src/cli/progress.js";
import { verifierOf } from "../../src/runtime/protocol/index.js";
import { cleanUp, ozone, scratch } from "../support/cli.js";
import { expectSound, startServer } from "../support/databases.js";
import { expectRefusal } from "./helpers.js";

afterAll(cleanUp);

const BOOKS = '<books xmlns="urn:books"><book id="b1"><title>Café\nnoir</title></book><book id="b2"/></books>';
const prints = (stdout) => ({ status: 0, stdout, stderr: "" });

test("on a directory, with no classes", async () => {
  const cwd = scratch({ "books.xml": BOOKS, "bad.xml": "<a>\n<b></a>" });
  const xml = (command, ...args) => ozone(["xml", command, "db", ...args], { cwd });
  expect(await xml("put", "books", "books.xml")).toEqual(prints("books\n"));
  expectRefusal(await xml("put", "books", "bad.xml"), 1, /bad\.xml:2:\d+/);
  expect(await xml("update", "books", "delete node //book[@id=$id]", "--var", "id=b2", "--ns", "=urn:books")).toEqual(
    prints(""),
  );
  const [query, get, absent] = await Promise.all([
    xml("query", "books", "//b:book/@id | //b:title/text()", "--ns", "b=urn:books"),
    xml("get", "books", "--encoding", "US-ASCII", "--indent", "1", "--no-declaration", "-o", "out.xml"),
    xml("get", "absent"),
  ]);
  expect([query, get]).toEqual([prints("b1\nCafé\\nnoir\n"), prints("")]);
  expect(readFileSync(join(cwd, "out.xml"), "latin1")).toMatch(
    /^<books xmlns="urn:books">\n <book id="b1">\n {2}<title>Caf&#(233|xE9);\nnoir<\/title>\n <\/book>\n<\/books>\n$/,
  );
  expectRefusal(absent, 1, /No document has the id "absent"/);
  await expectSound(join(cwd, "db"));
});

test("on a server, where a reader may get and query", async () => {
  const { url } = await startServer();
  const { stdout } = await ozone(["xml", "put", url, "-", "-", "--html"], {
    input: gzipSync("<title>Hi</title><p>One<p>Two"),
  });
  const id = stdout.trim();
  const account = { role: "read", ...(await verifierOf("secret")) };
  const admin = { role: "admin", ...(await verifierOf("secret")) };
  const { hostname: host, port } = new URL(url.replace("ozonedb:", ""));
  const server = { kind: "remote", host, port: Number(port) };
  await resultOf(runTask(server, "addUser", { name: "root", account: admin, replace: false }));
  await resultOf(
    runTask({ ...server, user: "root", password: "secret" }, "addUser", { name: "ada", account, replace: false }),
  );
  const as = (user, command, ...args) => ozone(["xml", command, url.replace("//", `//${user}:secret@`), ...args]);
  const [list, get, query, refused] = await Promise.all([
    as("ada", "list"),
    as("ada", "get", id),
    as("ada", "query", id, "//p"),
    as("ada", "rm", id),
  ]);
  expect([list, query]).toEqual([prints(`${id}\n`), prints("<p>One</p>\n<p>Two</p>\n")]);
  expect(get.stdout).toContain("<title>Hi</title></head><body><p>One</p>");
  expectRefusal(refused, 1, /may only read/);
  expect(await as("root", "rm", id)).toEqual(prints(""));
  expect(await resultOf(runTask({ ...server, user: "root", password: "secret" }, "xmlList", undefined))).toEqual([]);
});
