import { types } from "node:util";
import { describe, expect, test } from "vitest";
import { ozone } from "../support/cli.js";
import { checkedDirectory, open, URL_KINDS } from "../support/databases.js";
import { Workspace } from "./workspace.js";

const workspace = Workspace.fromFixture("errors");
const { warnings } = workspace.generate({ strict: true });
const { classes } = await workspace.load("ozone-generated/classes.ts");
const { DeskProxy } = await workspace.load("ozone-generated/proxies.ts");
const { Beside, Untagged } = await workspace.load("desk.ts");
const { Missing, Money, Several, TooDear } = await workspace.load("errors.ts");

const caught = (promise) => promise.then(expect.unreachable, (error) => error);

function expectMissing(error) {
  expect(error).toBeInstanceOf(Missing);
  expect(types.isNativeError(error)).toBe(true);
  expect({ ...error }).toEqual({ name: "Missing", status: 404, details: { key: "tea" } });
  expect(error.summary).toBe("404 no tea");
  expect(error.stack).toMatch(/no tea\n.*desk\.ts/);
  expect(error.cause).toBeInstanceOf(TypeError);
  expect(error.cause.cause).toBeInstanceOf(Several);
}

test("opp warns of errors that lose their class, and its output compiles", () => {
  expect(warnings).toMatchObject([
    { code: "OPP105", severity: "warning", message: expect.stringMatching(/^Loading Beside loads a database class/) },
    { code: "OPP105", severity: "warning", fix: "Export Untagged, and tag it /** @value */." },
  ]);
  expect(workspace.generated("proxies.ts")).not.toMatch(/import \{.*desk\.js/);
  expect(workspace.compile()).toBe("");
}, 60_000);

describe.each(Object.entries(URL_KINDS))("%s", (_, openKind) => {
  async function start() {
    const db = await openKind({ classes });
    return { db, desk: await db.root("desk", DeskProxy) };
  }

  test("a thrown error keeps its class", async () => {
    const { db, desk } = await start();
    expectMissing(await caught(desk.fail("missing")));
    expectMissing(await caught(db.transaction(() => desk.fail("missing"))));
    expectMissing((await caught(desk.fail("wrapped"))).cause);
    const [first, second] = (await caught(desk.fail("aggregate"))).errors;
    expectMissing(first);
    expect([second.constructor, second.errors[0].constructor]).toEqual([Several, URIError]);
    const dear = await caught(desk.fail("dear"));
    expect([dear.constructor, dear.price.constructor, dear.original.constructor]).toEqual([
      TooDear,
      Money,
      SyntaxError,
    ]);
    expect(dear.desk).toBe(desk);
    expect(await caught(desk.fail("beside"))).toBeInstanceOf(Beside);
    expect(await caught(desk.fail("untagged"))).not.toBeInstanceOf(Untagged);
    expect((await db.snapshot(desk)).count).toBe(0);
  });

  test("it is a result, an argument and a field", async () => {
    const { db, desk } = await start();
    const { error } = await desk.find("tea");
    expectMissing(error);
    expect(await desk.beside()).toBeInstanceOf(Beside);
    await desk.keep(error);
    expectMissing(await desk.read());
    expectMissing(await (await db.copyObject(desk)).read());
    await desk.keep(new Several([new RangeError("far"), error], "both"));
    const several = await desk.read();
    expect([several.message, Object.keys(several), several.errors[0].constructor]).toEqual(["both", [], RangeError]);
    expectMissing(several.errors[1]);
    await expect(desk.keep(new Error("plain"))).rejects.toMatchObject({ code: "OZONE_UNSTORABLE" });
  });
});

test("reading a stored error is no write, though an error in it has no stack", async () => {
  const desk = await (await URL_KINDS.memory({ classes })).root("desk", DeskProxy);
  const inner = new RangeError("far", { cause: new TypeError("deep") });
  delete inner.stack;
  delete inner.cause.stack;
  await desk.keep(new Several([inner], "both"));
  const [read] = (await desk.read()).errors;
  expect([read.message, read.stack, read.cause.message, read.cause.stack]).toEqual([
    "far",
    undefined,
    "deep",
    undefined,
  ]);
});

test("an error inside a stored one keeps 16 causes, and data that would pass for one is refused", async () => {
  const desk = await (await URL_KINDS.memory({ classes })).root("desk", DeskProxy);
  const chainOf = (causes) => new RangeError(`${causes}`, causes > 0 ? { cause: chainOf(causes - 1) } : {});
  const messagesOf = (error) => (error ? [error.message, ...messagesOf(error.cause)] : []);
  await desk.keep(new Several([chainOf(16)], "long"));
  expect(messagesOf((await desk.read()).errors[0])).toEqual(messagesOf(chainOf(16)));

  const lookalike = { $error: { type: "Error", properties: {} } };
  await expect(desk.keep(new Several([lookalike], "odd"))).rejects.toMatchObject({ code: "OZONE_UNSTORABLE" });
});

test("a stored error survives a dump", async () => {
  const [first, second, dump] = [checkedDirectory(), checkedDirectory(), workspace.path("dump.xml")];
  const url = `ozonedb:local:${second}`;
  const db = await open(`ozonedb:local:${first}`, { classes });
  const desk = await db.root("desk", DeskProxy);
  await desk.keep((await desk.find("tea")).error);
  await db.close();
  expect((await ozone(["dump", first, "-o", dump])).status).toBe(0);
  expect((await ozone(["restore", dump, second])).status).toBe(0);
  expectMissing(await (await (await open(url, { classes })).root("desk", DeskProxy)).read());
});

test("a stack in a result is no conflict", async () => {
  const db = await URL_KINDS.memory({ classes });
  const desk = await db.root("desk", DeskProxy);
  let [runs, found] = [0, undefined];
  const bumped = new Promise((resolve) => {
    found = resolve;
  }).then(() => desk.bump());
  await db.transaction(async () => {
    runs++;
    await desk.find("tea");
    found();
    await bumped;
    await desk.bump();
  });
  expect([runs, (await db.snapshot(desk)).count]).toEqual([1, 2]);
});
