import { openDatabase } from "ozone-db";
import { afterAll, describe, expect, it } from "vitest";
import { readDescriptor } from "../../src/descriptor/read.js";
import { classSource, Workspace } from "./workspace.js";

const workspace = Workspace.fromFixture("shapes");
workspace.generate();
const { classes } = await workspace.load("ozone-generated/classes.ts");

const named = (list, name: string) => list.find((each) => each.name === name);
const field = (owner: string, name: string) => named(named(classes.classes, owner).fields, name);
const parameters = (name: string) => named(named(classes.classes, "Shop").methods, name).signatures[0];

describe("proxies", () => {
  it("carry doc comments, one for each overload", () => {
    const text = workspace.generated("proxies.ts");
    expect(text).toContain("/** Finds several. */\n  find(skus: readonly string[])");
    expect(text).toContain(" * Something that is for sale.");
  });

  it("load nothing of the user's but the value classes that clients see", () => {
    const imports = workspace.generated("proxies.ts").match(/^import (?!type ).*"\..*/gm);
    expect(imports).toEqual(['import { Basket, Discount, Line, Money } from "../model/values.js";']);
  });

  it("call the classes in a database", async () => {
    const { ShopProxy, ProductProxy } = await workspace.load("ozone-generated/proxies.ts");
    const { Money } = await workspace.load("model/values.ts");
    const db = await openDatabase("ozonedb:memory", { classes });
    const shop = await db.root("shop", ShopProxy);
    const product = await shop.add("tea", undefined, "hot", "green");
    expect(product).toBeInstanceOf(ProductProxy);
    expect(await product.inStock()).toBe(true);
    expect((await shop.find(["tea"])).get("tea")).toBe(product);
    expect((await shop.summarize(product)).price).toStrictEqual(new Money(100));
    expect((await shop.order(product)).count).toBe(1);
    await expect(shop.order(shop)).rejects.toMatchObject({ code: "OZONE_BAD_ARGUMENT" });
    await db.close();
  });
});

describe("in a database", async () => {
  const proxies = await workspace.load("ozone-generated/proxies.ts");
  const db = await openDatabase("ozonedb:memory", { classes });
  const create = (name: string, ...args: unknown[]) => db.createObject(proxies[`${name}Proxy`], ...args);
  const refusal = (words: string) => ({ code: "OZONE_BAD_ARGUMENT", message: expect.stringContaining(words) });
  const profile = { name: "Ada", address: { lines: [] } };
  const tea = await create("Product", "tea");
  afterAll(() => db.close());

  it("values hold references", async () => {
    const basket = new proxies.BasketValue([new proxies.LineValue(tea, 2)]);
    const [line] = (await (await create("Shop")).reorder(basket)).items;
    expect(line).toBeInstanceOf(proxies.LineValue);
    expect(line.product).toBe(tea);
  });

  it("classes hold, return and extend collections", async () => {
    const room = await create("Stockroom");
    const wishlist = await create("Wishlist", "Ada", new Set([tea]));
    expect(await wishlist.push(undefined)).toBe(1);
    expect(await wishlist.peek()).toBe(tea);
    expect(await (await room.receive(wishlist)).toArray()).toEqual([tea]);
    expect(await (await room.everything()).tags.joined()).toBe("A,b");
    const photo = await create("Photo", "image/png");
    await photo.append(Buffer.from("PNG"));
    expect(String(await photo.header())).toBe("PN");
    expect(await db.snapshot(photo)).toEqual({ mediaType: "image/png" });
  });

  it("members tagged @databaseOnly serve other members, and no client", async () => {
    const room = await create("Stockroom");
    await room.receive([tea]);
    expect(await room.stock()).toBe(5);
    expect(Object.keys(await db.snapshot(room))).toEqual(["arrivals", "byDay", "manual"]);
    await expect(room.$call("newestFirst", [])).rejects.toMatchObject({
      message: expect.stringContaining("newestFirst"),
    });
    expect(named(classes.classes, "Annex")).toMatchObject({ constructors: [], methods: [] });
  });

  it("a reference meets a constraint that its class meets", async () => {
    const index = await create("MemberIndex");
    expect(await index.add(await create("Owner", profile))).toBe("owner");
    await expect(index.add(tea)).rejects.toMatchObject(refusal("item"));
  });

  it("part of a class is plain data", async () => {
    const club = await create("Club");
    const member = await club.join(profile);
    await member.assign({ level: 2 });
    await club.patch("Ada", { visits: 3n });
    expect(await db.snapshot(member)).toMatchObject({ level: 2, visits: 3n });
    await expect(member.assign({ level: 3 })).rejects.toMatchObject(refusal("changes.level"));
  });

  it("the items of an iterable are checked, and so is a key named __proto__", async () => {
    const member = await create("Member", profile);
    await expect(create("Wishlist", "Ada", [member])).rejects.toMatchObject(refusal("products"));
    expect(await (await create("Tags", new Set(["b", "a"]))).joined()).toBe("a,b");
    await member.setOdd({ ["__proto__"]: "text", constructor: 1 });
    await expect(member.setOdd({ ["__proto__"]: 1, constructor: 1 })).rejects.toMatchObject(refusal("__proto__"));
  });

  it("classes may have the names of JavaScript's", async () => {
    expect(await (await create("Map")).place("a1")).toBeInstanceOf(proxies.RecordProxy);
  });
});

describe("the registry", () => {
  it("lists bases before subclasses, each with its own members", () => {
    const family = classes.classes.filter((each) => ["Gift", "Product", "Entity"].includes(each.name));
    expect(family.map((each) => [each.name, each.superclass, each.fields.length])).toEqual([
      ["Entity", undefined, 3],
      ["Product", "Entity", 12],
      ["Gift", "Product", 0],
    ]);
    expect(named(classes.classes, "Prices").superclass).toBe("OzoneTreeMap");
    const own = classes.values.map((each) => each.name).filter((name) => name !== "$URL");
    expect(own).toEqual(["AuditEntry", "Basket", "Money", "Discount", "Line"]);
  });

  it("has methods and getters, but no hooks", () => {
    expect(named(classes.classes, "Product").methods).toEqual([
      { name: "describe", lock: "READ", signatures: [[]] },
      { name: "inStock", getter: true, lock: "READ", signatures: [[]] },
    ]);
  });

  it("has the constructors that a client may use", () => {
    const counts = (name: string) => named(classes.classes, name).constructors.map((each) => each.length);
    expect(["Entity", "Receipt", "Gift", "Voucher", "Shop"].map(counts)).toEqual([[], [], [1], [1, 2], [0]]);
  });

  it("has versions and earlier names", () => {
    expect(named(classes.classes, "Product")).toMatchObject({ schemaVersion: 3, renamedFrom: ["Article", "Item"] });
    expect(field("Product", "price").renamedFrom).toEqual(["cost"]);
  });

  it("runs the initializers that need no object", () => {
    const initial = (name: string) => field("Product", name).initial();
    expect(["colour", "access", "labels", "stock", "notes"].map(initial)).toEqual([
      "red",
      1,
      { DEFAULT_TAGS: ["new"] },
      5,
      new Map(),
    ]);
    expect(initial("token")).not.toBe(initial("token"));
    expect(initial("format")({ text: "a" })).toBe("a");
    expect(named(named(classes.values, "Money").fields, "currency").initial()).toBe("EUR");
    for (const name of ["seed", "slug", "image"]) expect(field("Product", name)).not.toHaveProperty("hasInitial");
  });

  it("marks the fields that may be undefined", () => {
    const optional = named(classes.classes, "Product").fields.filter((each) => each.optional);
    expect(optional.map((each) => each.name)).toEqual(["colour", "image"]);
  });
});

describe("schemas", () => {
  it("describe optional, destructured and rest parameters", () => {
    expect(parameters("add")).toMatchObject([
      { name: "sku", schema: { type: "string" } },
      { name: "arg2", optional: true, schema: { anyOf: [{ jsType: "undefined" }, { type: "object" }] } },
      { name: "tags", rest: true, schema: { type: "array", items: { type: "string" } } },
    ]);
  });

  it("refer to a recursive type by its name", () => {
    const { schema } = field("Shop", "settings");
    expect(schema.$ref).toBe("#/$defs/Json");
    expect(schema.$defs.Json.anyOf).toContainEqual({ type: "array", items: { $ref: "#/$defs/Json" } });
  });

  it("close an enum, unless it holds bit flags", () => {
    expect(field("Product", "colour").schema.anyOf[0]).toMatchObject({ enum: ["green", "red"] });
    expect(field("Product", "access").schema).toMatchObject({ type: "number", enumName: "Access" });
  });

  it("take the classes that meet an interface with methods", () => {
    expect(parameters("label")[0].schema).toEqual({ anyOf: [{ databaseClass: "Gift" }, { databaseClass: "Product" }] });
  });
});

describe("descriptors", () => {
  it("give the module's path, and nest the value classes that are used", () => {
    const text = workspace.generated("descriptors/Product.ocd.xml");
    expect(text).toContain("<package>model/product</package>");
    expect(text.match(/(?<=<class[^>]*>\s*<name>)\w+/g)).toEqual(["Product", "Money", "Discount"]);
  });

  it("hold no path of this machine, and neither does the code", () => {
    for (const name of ["proxies.ts", "classes.ts", "descriptors/Shop.ocd.xml"]) {
      expect(workspace.generated(name)).not.toContain(workspace.root);
    }
  });
});

it("lets only a @readonly method that neither changes nor keeps a value have frozen ones", () => {
  const bodies = {
    sums: "let sum = 0; for (const each of this.list) sum += each; return sum + this.least();",
    sortsCopy: "const all = [...this.list]; all.push(1); return all.sort();",
    sorts: "try { return this.list.sort(); } catch { return []; }",
    sortsBehindTag: "return this.sorts();",
    reflects: "return Reflect.set(this.list, 0, 1);",
    keeps: "kept = this.list; return 0;",
    keepsByPattern: "({ kept } = { kept: this.list }); return 0;",
    keepsInStatic: "Shelf.last = this.list; return 0;",
    keepsInMap: "memo.set(1, this.list); return 0;",
    catches: "try { return this.least(); } catch { return 0; }",
    callsUnknown: "return unknown(this.list);",
  };
  const methods = Object.entries(bodies).map(([name, body]) => `\n/** @readonly */\n${name}() { ${body} }`);
  const members = `static last: number[] = []; list = [1]; least() { return Math.min(...this.list); } ${methods.join("")}`;
  const rest = "let kept: number[] = []; const memo = new Map(); declare function unknown(list: number[]): number;";
  const workspace = new Workspace({ "src/shelf.ts": classSource("Shelf", members) + rest });
  workspace.generate();
  expect(workspace.generated("classes.ts")).toContain('provenReaders: ["sums", "sortsCopy"],');

  const unseen = {
    "get first() { return this.list.sort()[0]; }": true,
    "get first() { try { return this.list.sort()[0]; } catch { return 0; } }": false,
    "toJSON() { this.list.sort(); Shelf.last = this.list; return 0; }": false,
    "*[Symbol.iterator]() { memo.set(1, this.list); }": false,
  };
  for (const [member, isProven] of Object.entries(unseen)) {
    workspace.write({
      "src/shelf.ts": `${classSource("Shelf", members)}${rest} class Other { list = [1]; ${member} }`,
    });
    workspace.generate();
    expect(workspace.generated("classes.ts").includes("provenReaders"), member).toBe(isProven);
  }
});

it("gives each method the lock level that its name starts with", () => {
  const workspace = Workspace.fromFixture("locks");
  workspace.generate({ pattern: /ByPattern|ByPromise/g });
  const { methods } = readDescriptor(workspace.generated("descriptors/Ledger.ocd.xml"));

  expect(methods).toHaveLength(33);
  expect(methods.filter(({ name, lock }) => !name.startsWith(lock.toLowerCase()))).toEqual([]);
  expect(methods.filter((method) => method.readonly).map((method) => method.name)).toEqual(["readByPromise"]);
});
