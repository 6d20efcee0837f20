import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Decimal } from "decimal.js";
import { DateTime } from "luxon";
import { describe, expect, test } from "vitest";
import { resultOf } from "../../src/cli/progress.js";
import { compare } from "../../src/compare/index.js";
import { defineCodec } from "../../src/index.js";
import { differencesOf } from "../../src/opp/stale/differences.js";
import { readCatalog } from "../../src/runtime/catalog/index.js";
import { Workspace } from "../opp/workspace.js";
import { ozone } from "../support/cli.js";
import {
  checkedDirectory,
  failsWith,
  lastingStore,
  open,
  openOn,
  startServer,
  URL_KINDS,
} from "../support/databases.js";
import { postgresUrl } from "../support/postgres.js";

const codec = (name, type, encode, decode) =>
  `/** @codec */ export const ${name} = defineCodec({ name: "${name}", class: ${type}, encode: ${encode}, decode: ${decode} });\n`;

const CODECS = `import { Decimal } from "decimal.js";
  import { DateTime } from "luxon";
  import { defineCodec } from "ozone-db";
  export class Bag { constructor(public items: unknown[] = []) {} }
  export class Word { constructor(public text: string) {} }
  export class Unit { static all = new Map<string, Unit>(); constructor(readonly name: string) {} }
  export class Counts extends Map<string, number> {}
  export const unitOf = (name: string) => Unit.all.get(name) ?? Unit.all.set(name, new Unit(name)).get(name)!;
  const unless = (bad: string, text: string) => { if (text === bad) throw new Error("no " + bad); return text };
  ${codec("decimal", "Decimal", "(it) => it.toJSON()", "(text) => new Decimal(text)")}
  ${codec("dateTime", "DateTime", "(it) => ({ ms: it.toMillis(), zone: it.zoneName! })", "({ ms, zone }) => DateTime.fromMillis(ms, { zone })")}
  ${codec("bag", "Bag", "(it) => it.items", "(items) => new Bag(items)")}
  ${codec("unit", "Unit", "(it) => it.name", "unitOf")}
  ${codec("counts", "Counts", "(it) => [...it]", "(entries) => new Counts(entries)")}
  ${codec("word", "Word", '(it) => unless("encode", it.text)', '(text) => new Word(unless("decode", text).toUpperCase())')}`;

const model = (members = "price = new Decimal(0); old?: Decimal;") => `import { Decimal } from "decimal.js";
  import { DateTime } from "luxon";
  import { OzoneList, OzoneObject } from "ozone-db";
  import * as codecs from "./codecs.js";
  export class Shop extends OzoneObject {
    ${members}
    at?: DateTime; link?: URL; a: unknown; b: unknown;
    list = new OzoneList<unknown>();
    /** @transient */ memo: unknown;
    set(price: Decimal, at?: DateTime, link?: URL) { Object.assign(this, { price, at, link }); return { price, at, link } }
    run(script: string, arg?: unknown): unknown {
      const scope = { ...codecs, Decimal, DateTime, Shop, arg };
      return new Function(...Object.keys(scope), script).apply(this, Object.values(scope));
    }
    /** @readonly */ read(script: string): unknown { return this.run(script) }
  }`;

const INSTALLED = ["ozone-db", "decimal.js", "luxon", "@types/luxon", "@types/node"];
const compilerOptions = {
  module: "NodeNext",
  lib: ["ES2023"],
  types: ["node"],
  strict: true,
  noEmit: true,
  skipLibCheck: true,
};

async function build(files = {}) {
  const sources = { "tsconfig.json": { compilerOptions }, "src/codecs.ts": CODECS, "src/model.ts": model(), ...files };
  const workspace = new Workspace(sources, INSTALLED);
  expect(workspace.generate({ strict: true }).warnings).toEqual([]);
  const modules = ["ozone-generated/classes.ts", "ozone-generated/proxies.ts", "codecs.ts"];
  return Object.assign({ workspace }, ...(await Promise.all(modules.map((name) => workspace.load(name)))));
}

const app = await build();
/** Without the codec `word` or the field `old`, and with the price converted by a hook. */
const later = await build({
  "src/model.ts": model(`static readonly schemaVersion = 2; cents?: Decimal;
    override onUpgrade(stored: Record<string, any>) { this.cents = stored.price?.times(100) }`),
  "src/codecs.ts": CODECS.replace(/.*const word.*/, ""),
});

const shopIn = async (opening, { ShopProxy } = app) => (await opening).root("shop", ShopProxy);
const newShop = () => shopIn(URL_KINDS.memory({ classes: app.classes }));

test.each(Object.keys(URL_KINDS))("decimal.js, luxon and URL are stored, sent and thrown: %s", async (kind) => {
  const db = await URL_KINDS[kind]({ classes: app.classes, cacheSize: 0 });
  const shop = await shopIn(db);
  const at = DateTime.fromISO("2024-03-01T10:00", { zone: "Asia/Tokyo" });
  const sent = await db.transaction(() => shop.set(new (Decimal.clone())("0.1"), at, new URL("https://example.com/")));
  expect([sent.price.plus("0.2").toString(), sent.at.equals(at), sent.link.host]).toEqual(["0.3", true, "example.com"]);
  await shop.run("this.link.searchParams.set('q', '1'); this.price = this.price.times(3)");
  expect(await shop.read("return [this.link.href, String(this.price), this.at.weekNumber, this.at.hour]")).toEqual([
    "https://example.com/?q=1",
    "0.3",
    9,
    10,
  ]);
  const error = await shop.run("throw Object.assign(new Error('short'), { by: this.price })").catch((it) => it);
  expect(error.by.equals("0.3")).toBe(true);
});

test("proxies.ts compiles, and loads the codecs but no database class", () => {
  expect(app.workspace.compile()).toBe("");
  expect(app.workspace.generated("proxies.ts")).toMatch(/set\(price: Decimal, at\?: DateTime<boolean>, link\?: URL\)/);
  expect(app.workspace.generated("proxies.ts")).not.toContain("model.js");
});

test("a value changes in place, and keeps its sharing, also in a copy", async () => {
  const shop = await newShop();
  await shop.run("this.a = this.b = new Bag([new Decimal(1), new Bag()])");
  await shop.run("this.a.items[1].items.push(2)");
  const look = "return [it.a === it.b, it.a === this.a, it.b.items[0].toFixed(1), it.b.items[1].items]";
  expect(await shop.read(`const it = this; ${look}`)).toEqual([true, true, "1.0", [2]]);
  expect(await shop.run(`const it = this.database().copyObject(this); ${look}`)).toEqual([true, false, "1.0", [2]]);
});

test("reading is no write, though decode normalizes or interns", async () => {
  const shop = await newShop();
  await shop.run(
    "this.a = [new Word('a'), new Bag([new Word('b')]), unitOf('kg'), unitOf('kg')]; this.list.push(new Word('c'))",
  );
  await shop.run("this.b = unitOf('kg')");
  const script = "return [this.a[0].text, this.a[1].items[0].text, this.list.at(0).text, this.a[3] === this.b]";
  expect(await shop.read(script)).toEqual(["A", "B", "C", true]);
  await expect(shop.read("this.a[1].items[0].text = 'x'")).rejects.toEqual(failsWith("OZONE_READ_ONLY"));
});

test("lists search by the data", async () => {
  const shop = await newShop();
  await shop.run("this.list.push(new URL('a:1'), new URL('a:2'), new Decimal(5), DateTime.fromMillis(7))");
  const script = `const at = DateTime.fromMillis(7); at.weekNumber;
    return [new URL('a:2'), new URL('a:3'), new (Decimal.clone())(5), at].map((it) => this.list.indexOf(it))`;
  expect(await shop.read(script)).toEqual([1, -1, 2, 3]);
});

test("a memo is kept, unless it leads into a stored value", async () => {
  const shop = await newShop();
  await shop.run("this.a = new Bag([1]); this.memo = this.price.plus(2)");
  expect(await shop.run("return String(this.memo)")).toBe("2");
  for (const alias of ["this.a", "this.a.items"]) {
    await shop.run(`this.memo = ${alias}`);
    expect(await shop.run("return this.memo"), alias).toBeUndefined();
  }
});

test("arguments and strict fields are held to a codec's class", async () => {
  const shop = await newShop();
  await expect(shop.set("1")).rejects.toEqual(
    failsWith("OZONE_BAD_ARGUMENT", /price must be decimal, but is the string/),
  );
  await expect(shop.set(new Decimal(1), undefined, new Decimal(1))).rejects.toEqual(
    failsWith("OZONE_BAD_ARGUMENT", /link must be URL.*but is an instance of Decimal/),
  );
  await expect(shop.run("this.price = 1")).rejects.toEqual(failsWith("OZONE_UNSTORABLE", /Shop.price must be decimal/));
});

test("a codec that fails gives the value's path, and nothing is lost", async () => {
  const shop = await newShop();
  const refused = (script, message) => expect(shop.run(script)).rejects.toEqual(failsWith("OZONE_UNSTORABLE", message));
  await refused(
    "this.a = { x: [new Word('encode')] }",
    /^Shop.a.x\[0\] .* codec word, but its encode threw: no encode/,
  );
  await refused("this.a = new Bag([this])", /^Shop.a .*encode\(\)\[0\] is an instance of Shop/);
  await refused("this.a = new Bag(); this.a.items.push(this.a)", /leads back to the value itself/);
  await refused("this.a = new (class Sack extends Bag {})()", /Give Sack its own codec/);
  await shop.run("this.a = { x: new Map([['k', [1, new Word('decode')]]]) }");
  await refused("try { this.a } catch {}", /^Shop.a.x.get\("k"\)\[1\] .* its decode threw: no decode/);
  await expect(shop.run("", [new app.Word("decode")])).rejects.toEqual(
    failsWith("OZONE_BAD_ARGUMENT", /arguments\[1\]\[0\]/),
  );
  await refused("return [new Word('decode')]", /took effect, but its result\[0\] .* decode threw/);
  await shop.run("this.a = this.b = new Word('decode')");
  await refused("try { this.a } catch {}", /^Shop.a is a value of the codec word/);
});

test("the format rises with the first value that is stored, and no sooner", async () => {
  const { classes, ShopProxy } = later;
  const store = lastingStore();
  const db = await openOn(store, { classes });
  const shop = await db.root("shop", ShopProxy);
  await shop.run("this.a = '$data'; return arg", new URL("a:1"));
  await expect(db.transaction(() => shop.run("this.a = new URL('a:1')").then(() => Promise.reject(1)))).rejects.toBe(1);
  expect(readCatalog(store).format).toBe(1);
  expect(readCatalog(store).classes.map(({ name }) => name)).not.toContain("$URL");
  await db.transaction(() => shop.run("this.a = new URL('a:1')"));
  expect(readCatalog(store).format).toBe(2);
  expect(await (await (await openOn(store, { classes })).root("shop", ShopProxy)).read("return this.a.href")).toBe(
    "a:1",
  );
});

test("servers that share a database go on when one stores the first URL", async () => {
  const url = postgresUrl();
  const first = await shopIn(open(url, { classes: later.classes }), later);
  const second = await shopIn(open(url, { classes: later.classes }), later);
  await first.run("this.a = new URL('a:1')");
  await second.run("this.b = new URL('b:' + this.a.pathname)");
  expect(await first.read("return this.b.href")).toBe("b:1");
});

test("an upgrade reads codecs' values, and a missing codec is refused by name", async () => {
  const store = lastingStore();
  const shop = await shopIn(openOn(store, { classes: app.classes }));
  await shop.run("this.price = new Decimal('1.5'); this.old = new Decimal(7); this.a = new Word('a')");
  await expect(openOn(store, { classes: later.classes })).rejects.toEqual(failsWith("OZONE_SCHEMA", /the codec word/));
  await shop.run("this.a = 0");
  const upgraded = await shopIn(openOn(store, { classes: later.classes }), later);
  expect(await upgraded.read("return String(this.cents)")).toBe("150");

  const files = ({ workspace }) => [
    { file: "Shop", bytes: Buffer.from(workspace.generated("descriptors/Shop.ocd.xml")) },
  ];
  expect(compare(files(app), files(later)).filter(({ kind }) => kind === "breaks-data")).toMatchObject([
    { rule: "class-removed", message: expect.stringContaining("the codec word") },
  ]);
});

test("a removed field's value is revived", async () => {
  const store = lastingStore();
  await (await shopIn(openOn(store, { classes: app.classes }))).run("this.old = new Decimal(7)");
  await (await shopIn(openOn(store, { classes: later.classes }), later)).run("this.a = 1");
  const back = await build({
    "src/model.ts": model("static readonly schemaVersion = 2; cents?: Decimal; old = new Decimal(1);"),
  });
  const db = await openOn(store, { classes: back.classes, warn() {} });
  const shop = await shopIn(db, back);
  expect(await shop.read("return String(this.old)")).toBe("1");
  await resultOf(db.engine.passes.revive("Shop.old"));
  expect(await shop.read("return String(this.old)")).toBe("7");
});

test("an edited codec is not stale, and a renamed one is", async () => {
  const { workspace, classes } = later;
  const { origin } = new Function(`return ${/const origin = ([^;]*);/.exec(workspace.generated("classes.ts"))[1]}`)();
  const shop = classes.classes.filter(({ name }) => name === "Shop");
  const comparison = { out: workspace.path("src/ozone-generated"), origin, classes: shop };
  workspace.write({ "src/codecs.ts": CODECS.replace("it.toJSON()", "it.toNumber()") });
  expect(differencesOf(comparison)).toEqual([]);
  workspace.write({ "src/codecs.ts": CODECS.replace('"decimal",', '"money",') });
  expect(differencesOf(comparison)).toEqual(["Shop.cents has another type"]);
});

test("tools with no classes show and take the plain data", async () => {
  const { url } = await startServer({ classes: app.classes });
  await (await shopIn(open(url, { classes: app.classes }))).run("this.a = [new Word('a'), new Bag([new URL('a:1')])]");
  const price = '{"$value":"decimal","fields":{"$data":"9.99"}}';
  const called = await ozone(["call", url, "shop", "set", price]);
  expect(JSON.parse(called.stdout).price).toMatchObject(JSON.parse(price));
  const [file, copy] = [join(app.workspace.root, "dump.xml"), checkedDirectory()];
  expect(await ozone(["dump", url, "--output", file])).toMatchObject({ status: 0 });
  expect(readFileSync(file, "utf8")).toContain("9.99");
  expect(await ozone(["restore", file, copy])).toMatchObject({ status: 0 });
  const shop = await shopIn(open(`ozonedb:local:${copy}`, { classes: app.classes }));
  expect(await shop.read("return [String(this.price), this.a[0].text, this.a[1].items[0].href]")).toEqual([
    "9.99",
    "A",
    "a:1",
  ]);
}, 30_000);

test.each([
  [{ name: "$a" }, /"\$a" is not a name/],
  [{ class: {} }, /is not a class/],
  [{ class: Date }, /stored without a codec/],
  [{ decode: undefined }, /decode of a is not a function/],
])("defineCodec refuses %o", (fault, message) => {
  expect(() => defineCodec({ name: "a", class: Decimal, encode: String, decode: String, ...fault })).toThrow(message);
});

describe("the advice of a refusal can be followed", () => {
  const mapOf = "new (class Tally extends Map {})([[1, 2]])";
  test.each([
    [mapOf, "new Map(value)"],
    ["new (class extends Set {})([1])", "new Set(value)"],
    ["(class extends Array {}).of(1)", "Array.from(value)"],
    ["new (class extends Date {})(1)", "new Date(value)"],
    ["new (class extends RegExp {})('a')", "new RegExp(value)"],
    ["new ArrayBuffer(2)", "Buffer.from(value)"],
    ["new DataView(new ArrayBuffer(2))", "Buffer.from(value.buffer, value.byteOffset, value.byteLength)"],
    ["new Number(1)", "value.valueOf()"],
    [mapOf, "give its class a codec", "new Counts(value)"],
    ["new WeakMap()", "Use a Map", "new Map()"],
    ["new Map([[1, 2]]).keys()", "Spread it into an array", "[...value]"],
    ["Object.create({ x: 1 })", "copy what it needs into a plain one", "{ x: value.x }"],
    ["Object.create(Shop.prototype)", "this.database().copyObject", "this.database().copyObject(this)"],
    ["Object.create(Shop.prototype)", "`new` in a method", "new Shop()"],
    ["() => 1", "tag the field that holds it @transient", "void (this.memo = value)"],
    ["({ get x() { return 1 } })", "ordinary property of a plain object", "{ ...value }"],
    ["Object.assign([1], { x: 1 })", "ordinary property of a plain object", "{ items: [...value], x: value.x }"],
  ])("%s: %s", async (value, advice, mended = advice) => {
    const shop = await newShop();
    const error = await shop.run(`this.a = ${value}`).catch((it) => it);
    expect(error).toMatchObject({ code: "OZONE_UNSTORABLE", message: expect.stringContaining(advice) });
    expect(error.message).not.toContain("@value");
    await shop.run(`const value = ${value}; this.a = ${mended}`);
  });
});
