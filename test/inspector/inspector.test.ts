import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { Box } from "../../fixtures/runtime/src/box.js";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { startTask } from "../../src/admin/index.js";
import { inspectInTerminal } from "../../src/cli/inspect/index.js";
import { locationOf } from "../../src/cli/location.js";
import { OzoneList } from "../../src/index.js";
import { SNAPSHOT_MS } from "../../src/inspector/asker.js";
import { nameLabel, visible } from "../../src/inspector/display/text.js";
import { shownTextOf } from "../../src/inspector/display/xml.js";
import { serveInspector } from "../../src/inspector/web/index.js";
import { damaging } from "../admin/damage.js";
import { addUser, task } from "../server/support.js";
import { cleanUp, scratch } from "../support/cli.js";
import { failsWith, open, run, startServer } from "../support/databases.js";
import { BLOB, HOSTILE, keyOf, LONG_TEXT, range } from "./sample.js";
import { inspectorOf, sampleDirectory, serve } from "./support.js";

let directory: string;
let garbage: string;
let filesBefore: Map<string, Buffer>;

const filesIn = (folder) => new Map(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
const show = async (object, flags = {}, db = directory) =>
  (await inspectInTerminal(locationOf(db), object, flags)).output;
const json = async (object, flags = {}, db = directory) => JSON.parse(await show(object, { ...flags, json: true }, db));

function copyOf(files) {
  const copy = scratch();
  for (const [name, bytes] of files) writeFileSync(join(copy, name), bytes);
  return copy;
}

async function allPages(object, flags = {}) {
  const pages = [];
  for (let from = 0; from !== undefined; from = pages.at(-1).next)
    pages.push((await json(object, { ...flags, from })).content);
  return pages;
}

beforeAll(async () => {
  ({ directory, garbage } = await sampleDirectory());
  filesBefore = filesIn(directory);
});
afterAll(cleanUp);

describe("in the terminal", () => {
  test("the overview counts objects by class, with nodes and pages as their owners'", async () => {
    const { classes, names, objects, unreachable, clusters } = await json();
    const counts = Object.fromEntries(classes.filter((each) => each.objects).map((each) => [each.name, each.objects]));
    expect(counts).toEqual({ Box: 340, OzoneTreeMap: 1, OzoneList: 2, Ranking: 1, OzoneBlob: 1, OzoneXmlDocument: 1 });
    expect(classes.find(({ name }) => name === "OzoneBlob").bytes).toBeGreaterThan(BLOB.length);
    expect(classes.find(({ name }) => name === "OzoneXmlDocument").bytes).toBeGreaterThan(5000);
    expect([objects, unreachable, names.size]).toEqual([346, 1, 10]);
    expect(clusters).toHaveLength([...filesBefore.keys()].filter((name) => name.endsWith(".cluster")).length);
    expect(await show()).toMatch(/^346 objects.*\no\d+ +Box +shelf\n.*\nBox +340 .*cluster +bytes +live +leaked/s);
  });

  test("an object shows its fields, and references as identities to follow", async () => {
    const { fields, identity } = await json("shelf");
    expect(fields.next).toMatchObject({ class: "Box", deleted: true });
    expect(await show(identity)).toBe(
      [
        `Box ${identity}, named "shelf"`,
        `  value: OzoneTreeMap ${fields.value.$ref}`,
        "  other: {",
        '    price: Money { amount: 5, currency: "EUR" },',
        "    since: 1970-01-01T00:00:00.000Z,",
        '    tags: Set { "a" }',
        "  }",
        `  next: Box ${fields.next.$ref} (deleted)`,
      ].join("\n"),
    );
  });

  test("collections come as their entries, in pages", async () => {
    const entries = (await allPages((await json("shelf")).fields.value.$ref, { limit: 128 })).flatMap(
      (page) => page.items,
    );
    expect(entries.map(({ key, value }) => [key, value.title])).toEqual(
      range(300).map((at) => [keyOf(at), `box ${at}`]),
    );
    expect(await show("list", { from: 100, limit: 2 })).toMatch(
      /100: \[100]\n.*\n {2}120 entries. For more: --from 102$/,
    );
    expect(await show("ranking")).toMatch(/\n {2}direction: -1\n {2}0: Box o\d+\n/);
    expect(await show("list", { from: 120 })).toMatch(/120 entries, so --from 120 is past the end$/);
    expect(await show("none")).toMatch(/0 entries$/);
    const pages = await allPages("blob", { limit: 1000 });
    expect(Buffer.concat(pages.map(({ base64 }) => Buffer.from(base64, "base64"))).equals(BLOB)).toBe(true);
  });

  test("no identity shows a node or a system record", async () => {
    const inspector = inspectorOf(directory);
    const seen = new Set();
    for (const id of range(Number(garbage.slice(1))))
      seen.add(
        await inspector.ask("object", { object: `o${id}`, limit: 1 }).then(
          (view) => view.class,
          ({ code }) => code,
        ),
      );
    expect([...seen].sort().join(" ")).toBe(
      "Box OZONE_NOT_FOUND OzoneBlob OzoneList OzoneTreeMap OzoneXmlDocument Ranking",
    );
  });

  test("values keep their exact meaning in text", async () => {
    const text = await show("awkward");
    for (const part of ["Float64Array [-0]", "[1, <4 holes>, undefined, <3 holes>]", "__proto__: { polluted: true }"])
      expect(text).toContain(part);
  });

  test("what is cut short can be read whole", async () => {
    const { value, other } = (await json("large")).fields;
    expect(other.numbers).toEqual({ $cut: "Array", size: 1000, at: "other.0", first: range(20) });
    const texts = (await allPages("large", { at: value.at })).map(({ text }) => text);
    expect([texts.join(""), texts.every((text) => text.isWellFormed())]).toEqual([LONG_TEXT, true]);
    const numbers = (await allPages("large", { at: other.numbers.at, limit: 400 })).flatMap(({ items }) => items);
    expect(numbers.map((entry) => entry.value)).toEqual(range(1000));
    expect(await show("large", { at: other.bytes.at, from: 65, limit: 1 })).toMatch(
      /00000041 {2}41 42 .* {2}ABCDEFGHIJKLMNOP/,
    );
  });

  test("vast, sparse, deep and cyclic values give small answers", async () => {
    const folder = scratch();
    await run(await (await open(`ozonedb:local:${folder}`)).root("box", BoxProxy), (self) => {
      const cycle = { name: "loop" };
      cycle.self = cycle;
      const sparse = Object.assign([], { 4000000000: "far" });
      const fan = range(30).reduce((inner) => range(20).map(() => inner), []);
      self.value = [cycle, sparse, 1n << 100_000n, { ["k".repeat(100_000)]: 1 }];
      self.other = fan;
    });
    const view = await json("box", {}, folder);
    expect(JSON.stringify(view).length).toBeLessThan(10_000);
    expect(view.fields.value).toEqual([
      { name: "loop", self: { $cut: "Object", size: 2, at: "value.0.1", first: {} } },
      [{ $holes: 4e9 }, "far"],
      { $cut: "bigint", size: 25_003, at: "value.2" },
      { $cut: "Object", size: 1, at: "value.3", first: {} },
    ]);
    expect((await json("box", { at: "value.3.0k" }, folder)).content).toMatchObject({ kind: "text", size: 100_000 });
  });

  test("XML is a tree whose siblings and attributes come in pages", async () => {
    const text = await show("xml:books");
    expect(text).toContain('\n      <book id="b0">\n        <title> Title 0\n        <out>\n');
    const [, at, from] = /more attributes: --at (\d+) --from (\d+)/.exec(text);
    expect(await show("xml:books", { at, from: Number(from) })).toMatch(/\n {4}a12="12"\n {4}a13="13"\n {4}a14="14"$/);
    const books = (await json("xml:books")).content.node.children[1];
    const ids = [];
    for (let next = 0; next !== undefined; ) {
      const { node } = (await json("xml:books", { at: books.at, from: next })).content;
      ids.push(...node.children.filter(({ name }) => name === "book").map(({ attributes }) => attributes[0].text));
      next = node.next;
    }
    expect(ids).toEqual(range(130).map((index) => `b${index}`));
  });

  test("referrers and paths go through collections, not their nodes", async () => {
    const map = (await json("shelf")).fields.value.$ref;
    const box = (await json(map, { from: 200 })).content.items[0].value.$ref;
    const { referrers, path } = await json(box, { referrers: true });
    const entry = { object: { $ref: map, class: "OzoneTreeMap" }, via: '["key 200"]' };
    expect(referrers.items).toEqual([entry]);
    expect(path).toMatchObject({ name: "shelf", steps: [{ via: "value" }, entry] });
    expect(await show((await json(box)).fields.next.$ref, { referrers: true })).toMatch(/by 300 objects.*--from 50$/s);
    expect(await show(garbage, { referrers: true })).toMatch(/No name leads to it/);
    const [, end] = /Box (o\d+) "end"/.exec(await show(undefined, { class: "Box", limit: 1000 }));
    expect(await show(end, { referrers: true })).toMatch(
      /name "chain"(\n.*in next){5}\n {2}… 20 more steps(\n.*in next){5}\n\n/,
    );
  });

  test("a class shows its lock levels, inherited ones too", async () => {
    expect(await show(undefined, { class: "Box" })).toMatch(/READ +get\(\)\nWRITE +put\(value: unknown\)/);
    const { ancestors, methods } = await json(undefined, { class: "Ranking" });
    expect(ancestors.map(({ name }) => name)).toEqual(["OzoneTreeSet"]);
    expect(methods).toContainEqual(expect.objectContaining({ name: "add", lock: "WRITE", declaredBy: "OzoneTreeSet" }));
  });

  test("stored text cannot act on a terminal, and JSON keeps it exactly", async () => {
    const looks = [
      [],
      [HOSTILE],
      [HOSTILE, { at: "value" }],
      [HOSTILE, { referrers: true }],
      ["xml:books"],
      ["awkward"],
    ];
    for (const [object, flags] of looks) {
      const output = (await show(object, flags)) + (await show(object, { ...flags, json: true }));
      expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/u);
    }
    expect(await json(HOSTILE)).toMatchObject({ names: [HOSTILE], fields: { value: HOSTILE } });
  });

  test("what cannot be seen is spelled out, but emoji keep their shape", () => {
    expect(visible("a\u2060\u00ad\u3164\u{e0041}")).toBe("a\\u2060\\u00ad\\u3164\\udb40\\udc41");
    expect(visible("❤️‍🔥")).toBe("❤️‍🔥");
  });

  test("a name in a list is short, and its spaces show", () => {
    const labels = ["a b", "", " a", "a  b", "n".repeat(1000)].map(nameLabel);
    expect(labels).toEqual(["a b", '""', '" a"', '"a  b"', `${"n".repeat(64)}…`]);
  });

  test("text in XML is one line that cannot pass for markup", () => {
    const shown = ["text", "attribute", "cdata"].map((kind) => shownTextOf({ kind, text: '<a>\n  "&' }));
    expect(shown).toEqual(['&lt;a> "&amp;', "&lt;a>\n  &quot;&amp;", '<a> "&']);
  });

  test.each([
    ["absent", {}, /No object has the name or identity "absent"/],
    ["shelf", { at: "other.9" }, /nothing at "other.9"/],
    ["list", { at: "3k" }, /nothing at "3k"/],
    ["xml:books", { at: "999999" }, /nothing at/],
    ["xml:books", { from: 9 }, /nothing at/],
    [undefined, { class: "$Node" }, /no class/],
    [undefined, { port: 1 }, /Add --web/],
    [undefined, { referrers: true }, /Give its name/],
  ])("%s with %j is refused", async (object, flags, message) => {
    await expect(show(object, flags)).rejects.toThrow(message);
  });

  test("a damaged object is reported, and hides nothing else", async () => {
    const copy = copyOf(damaging(filesBefore, [garbage]));
    const { output, problem } = await inspectInTerminal(locationOf(copy), undefined, {});
    expect([output, problem]).toEqual([
      expect.stringMatching(/^345 objects/),
      expect.stringMatching(/1 damaged record/),
    ]);
    await expect(show(garbage, {}, copy)).rejects.toEqual(failsWith("OZONE_CORRUPT"));
  });

  test("a link to a damaged object says so, and what lies behind it is not called garbage", async () => {
    const { next } = (await json("chain")).fields;
    const behind = (await json(next.$ref)).fields.next.$ref;
    const copy = copyOf(damaging(filesBefore, [next.$ref]));
    expect(await show("chain", {}, copy)).toContain(`next: Box ${next.$ref} (damaged)`);
    expect(await show(behind, { referrers: true }, copy)).toContain("unless through a damaged record.");
  });

  test("none of that changed the directory", () => {
    const digest = (files) => [...files].map(([name, bytes]) => `${name} ${bytes.toString("base64")}`).join();
    expect(digest(filesIn(directory)) === digest(filesBefore)).toBe(true);
  });
});

describe("beside a server", () => {
  test("its URL and its directory give the same, and only an admin may ask", async () => {
    const { server, url, directory: served } = await startServer({}, copyOf(filesBefore));
    for (const object of [undefined, "shelf", "awkward", "xml:books"])
      expect(await json(object, {}, url)).toEqual(await json(object, {}, served));
    for (const name of ["inspect", "inspectAll"])
      expect(() => startTask(server, "write", name, {})).toThrow(failsWith("OZONE_AUTH", /role admin/));
    await addUser(url, "root", "admin");
    await expect(show("o4", {}, served)).rejects.toEqual(failsWith("OZONE_NOT_FOUND"));
  });

  test("an idle inspector lets go of its snapshot, and a refresh finds what is new", async () => {
    const { url, directory: served } = await startServer({ clusterSize: 64 * 1024 });
    const root = await (await open(url)).root("root", BoxProxy);
    await root.put(BLOB);
    const inspector = inspectorOf(served);
    expect((await inspector.totals()).objects).toBe(1);
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    await inspector.ask("object", { object: "root" });
    const list = await run(root, (self) => (self.value = new OzoneList([new Box()])));
    expect((await task(url, "compact")).heldClusters).toBeGreaterThan(0);
    await vi.advanceTimersByTimeAsync(SNAPSHOT_MS);
    expect((await task(url, "compact")).heldClusters).toBe(0);

    expect((await inspector.referrers(list.identity(), {})).known).toBe(false);
    inspector.refresh();
    expect(await inspector.referrers(list.identity(), {})).toMatchObject({ known: true, path: { name: "root" } });
  });
});

describe("the web server", () => {
  const statusOf = (url, options = {}) =>
    new Promise((resolve, reject) => {
      request(url, options, (response) => resolve(response.resume().statusCode))
        .on("error", reject)
        .end();
    });

  test("needs the token and a loopback host for everything", async () => {
    const { url } = await serve(directory);
    const { origin, search, hostname } = new URL(url);
    expect(hostname).toBe("127.0.0.1");
    for (const path of ["/", "/page.js", "/api/clusters"]) {
      const statuses = [search, "", `${search}0`, "?token="].map((query) => statusOf(origin + path + query));
      statuses.push(statusOf(origin + path + search, { headers: { host: "localhost.example" } }));
      expect(await Promise.all(statuses)).toEqual([200, 403, 403, 403, 403]);
    }
    const { headers } = await fetch(url);
    expect(headers.get("content-security-policy")).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(headers.get("referrer-policy")).toBe("no-referrer");
  });

  test.each([
    ["postgres://me@localhost/db?password=se@cret", "postgres://…?schema=ozone"],
    ["postgres://me:secret@localhost/db?schema=shop", "postgres://localhost/db?schema=shop"],
    ["ozonedb:remote://me:se@cret@localhost:1", "ozonedb:remote://localhost:1"],
  ])("calls %s by a label without the password", (url, label) => {
    expect(inspectorOf(url).label).toBe(label);
  });

  test("answers bad requests plainly, and refuses a port in use or a folder with no database", async () => {
    const { url, inspector } = await serve(directory);
    const { origin, search, port } = new URL(url);
    const paths = ["object&object=list&from=-1", "object&object=list&limit=x", "object&object=no", "constructor&"];
    const statuses = paths.map((path) => statusOf(`${origin}/api/${path.replace("&", `${search}&`)}`));
    expect(await Promise.all([...statuses, statusOf(url, { method: "PUT" })])).toEqual([400, 400, 404, 404, 405]);
    await expect(serveInspector(inspector, Number(port))).rejects.toThrow(/in use. Give another --port/);
    await expect(serve(scratch())).rejects.toThrow(/database/);
  });
});
