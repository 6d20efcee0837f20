import { describe, expect, onTestFinished, test } from "vitest";
import { compare } from "../../src/compare/index.js";
import { openDatabase } from "../../src/index.js";
import { Workspace } from "../opp/workspace.js";
import { temporaryDirectory } from "../support/databases.js";

const VALUES = `
/** @value */ export class Point { /** @transient */ seen = 0; constructor(public x: number, public more?: { y: number }) {} }
/** @value */ export class Tagged<T extends { id: number }> { constructor(public item: T) {} }`;

const model = ({ patch = "title?: string", members = "", values = "" } = {}) => ({
  "src/values.ts": `${VALUES}\n/** @value */ export class Stamp { n = 1; ${values} }`,
  "src/model.ts": `import { OzoneList, OzoneObject } from "ozone-db";
    import { Point, Stamp, Tagged } from "./values.js";
    interface Tree { children: Tree[] }
    export class Box<T> extends OzoneObject { item?: T; put(item: any) { this.item = item } }
    export class Names extends Box<string> {}
    export class Lines extends OzoneList<string> { note = "" }
    export class Doc extends OzoneObject {
      title = "";
      tags: string[] = [];
      aliases: string[] = [];
      at = new Point(0);
      stamp = new Stamp();
      next?: Doc;
      named?: { title: string };
      list = new OzoneList<string>(["a"]);
      private secret = "s";
      constructor(options?: { title: string }) { super(); Object.assign(this, options) }
      edit(p: { ${patch} }) { Object.assign(this, p) }
      deep(a: Map<string, Set<[{ n: number }[]]>>) {}
      tree(a: Tree) {}
      shape(a: { kind: "dot"; x: number } | { kind: "line"; x: number; y?: number }) {}
      find(a: { id: number }): void;
      find(a: { name: string }): void;
      find(a: unknown) {}
      rest(...a: { n?: number }[]) {}
      indexed(a: Record<string, { n: number }>, b?: { [key: number]: string }) {}
      pattern(a: { id: number; [key: \`x-\${string}\`]: string }) {}
      generic<T extends { id: number; in: { n?: 1 } }>(a: T, b?: Partial<T>, c?: Omit<T, "in"> & { z?: 1 }) {}
      open(a: unknown, b?: object) {}
      point(a: Point, b?: Tagged<{ id: number; name: string }>) {}
      plain(a: { x: number; more?: { y: number } }) {}
      run(script: string) { return new Function("Doc", "Names", script).call(this, Doc, Names) }
      ${members}
    }`,
});

async function build(files, strict = true) {
  const workspace = new Workspace(files);
  workspace.generate({ strict });
  const modules = ["ozone-generated/classes.ts", "ozone-generated/proxies.ts", "values.ts"];
  return Object.assign({ workspace }, ...(await Promise.all(modules.map((name) => workspace.load(name)))));
}

async function open({ classes, DocProxy }, url = "ozonedb:memory") {
  const db = await openDatabase(url, { classes });
  onTestFinished(() => db.close());
  return { db, doc: await db.root("doc", DocProxy) };
}

const [strict, loose] = [await build(model()), await build(model(), false)];
const { Point, Tagged } = strict;
const refusal = (code, words) => ({ code, message: expect.stringContaining(words) });
const unstorable = (words) => refusal("OZONE_UNSTORABLE", words);

describe("arguments", () => {
  test.each([
    ["edit", [{ secret: "x" }], "Doc.edit: argument p.secret is not a property of { title?: string"],
    ["edit", [{ secret: undefined }], "p.secret is not"],
    ["edit", [{ constructor: 1 }], "p.constructor is not"],
    ["deep", [new Map([["k", new Set([[[{ n: 1, m: 2 }]]])]])], ".values()[0][0][0].m is not"],
    ["tree", [{ children: [{ children: [], x: 1 }] }], "a.children[0].x is not"],
    ["shape", [{ kind: "dot", x: 1, y: 2 }], "a.y is not"],
    ["find", [{ id: 1, name: "a" }], "is not a property"],
    ["rest", [{}, { m: 1 }], "a[1].m is not"],
    ["indexed", [{ any: { n: 1, m: 1 } }], "a.any.m is not"],
    ["indexed", [{}, { 1: "a", b: "b" }], "b.b is not"],
    ["point", [new Point(1, { y: 1, z: 1 })], "a.more.z is not"],
  ])("%s refuses %j", async (method, args, words) => {
    const { doc } = await open(strict);
    await expect(doc[method](...args)).rejects.toMatchObject(refusal("OZONE_BAD_ARGUMENT", words));
  });

  test.each([
    ["shape", [{ kind: "line", x: 1, y: 2 }]],
    ["find", [{ name: "a" }]],
    ["indexed", [{ any: { n: 1 } }, { 1: "a" }]],
    ["pattern", [{ id: 1, "x-a": "a" }]],
    ["generic", [{ id: 1, in: { deep: 1 }, more: 1 }, { more: 1 }, { id: 1, more: 1 }]],
    ["open", [{ a: 1 }, { b: 1 }]],
    ["point", [new Point(1), new Tagged({ id: 1, name: "a" })]],
    ["plain", [new Point(1)]],
  ])("%s takes %j", async (method, args) => {
    await expect((await open(strict)).doc[method](...args)).resolves.toBeUndefined();
  });

  test("of a constructor are held to the same rule", async () => {
    const { db } = await open(strict);
    await expect(db.createObject(strict.DocProxy, { title: "a", secret: "x" })).rejects.toMatchObject(
      refusal("OZONE_BAD_ARGUMENT", "new Doc: argument options.secret is not"),
    );
  });

  test("may have more properties without the flag", async () => {
    const { doc } = await open(loose);
    await doc.edit({ secret: "x", title: undefined });
    expect(await doc.run("return [this.secret, this.title]")).toEqual(["x", undefined]);
  });
});

describe("fields", () => {
  test.each([
    ["this.title = undefined", "Doc.title must be string, but is undefined"],
    ["this.tags.push('a', 5)", "Doc.tags[1] must be string, but is the number 5"],
    ["this.aliases = this.tags; this.tags.push(5)", "Doc.tags[0] must be string"],
    ["this.at.more = { y: 'a' }", "Doc.at.more.y must be number"],
    ["this.next = new Names()", "Doc.next must be Doc"],
    ["this.named = new Names()", "Doc.named must be"],
    ["this.next = new Doc({ title: 5 })", "Doc.title must be string"],
    ["const n = new Names(); n.put(5); return n", "Names.item must be string"],
  ])("%s fails the call", async (script, words) => {
    const { db, doc } = await open(strict);
    await expect(doc.run(`this.secret = "x"; ${script}`)).rejects.toMatchObject(unstorable(words));
    await db.transaction(() => expect(doc.run(script)).rejects.toMatchObject(unstorable(words)));
    expect(await doc.run("return this.secret")).toBe("s");
  });

  test.each([
    "this.title = 5; this.title = 'mended'",
    "new Doc({ title: 5 })",
    "this.named = this",
    "this.named = { title: 'a', more: 1 }",
    "this.next = this; this.list.push('b')",
  ])("%s is stored", async (script) => {
    await expect((await open(strict)).doc.run(script)).resolves.toBeUndefined();
  });

  test("of a collection's subclass are checked, and its entries are not", async () => {
    const lines = await (await open(strict)).db.createObject(strict.LinesProxy, ["a"]);
    expect(await lines.push("b")).toBe(2);
  });

  async function storedLoosely(script) {
    const url = `ozonedb:local:${temporaryDirectory()}/db`;
    const { db, doc } = await open(loose, url);
    await doc.run(script);
    await db.close();
    return url;
  }

  const WRONG = "this.title = 5; this.tags.push(5); this.next = new Names(); this.stamp.n = 'a'";

  test("that are left as they were are never checked", async () => {
    const { doc } = await open(strict, await storedLoosely(WRONG));
    await doc.run("this.secret = 'x'; this.title = this.title; this.tags = [...this.tags]; this.at.x++");
    await doc.run("this.aliases = []; this.named = { title: 'a', shares: this.tags }");
    await doc.run("this.named.title = 'b'");
    await expect(doc.run("this.tags.push('a')")).rejects.toMatchObject(unstorable("Doc.tags[0]"));
    await expect(doc.run("this.next = new Names()")).rejects.toMatchObject(unstorable("Doc.next"));
  });

  test("are checked where onUpgrade changed them, and only there", async () => {
    const hook = `static schemaVersion = 2; count!: number;
      onUpgrade(stored: any) { this.count = stored.secret === "s" ? 1 : stored.secret }`;
    const values = `static schemaVersion = 2; onUpgrade(stored: any) { this.n = stored.n === 2 ? null as any : 1 }`;
    const upgraded = await build(model({ members: hook, values }));
    const load = async (script) => (await open(upgraded, await storedLoosely(script))).doc.run("return this.title");
    expect(await load(WRONG)).toBe(5);
    await expect(load("this.secret = 'x'")).rejects.toMatchObject(unstorable("Doc.count must be number"));
    await expect(load("this.stamp.n = 2")).rejects.toMatchObject(unstorable("Doc.stamp.n must be number"));
  });
});

test("only strict code is in a format that the first release refuses, and --check tells them apart", () => {
  expect(strict.workspace.generated("classes.ts")).toContain("format: 2,");
  expect(loose.workspace.generated("classes.ts")).toContain("format: 1,");
  expect(strict.workspace.generate({ check: true, strict: true }).changed).toEqual([]);
  expect(strict.workspace.generate({ check: true })).toMatchObject({
    dropsStrict: true,
    changed: expect.arrayContaining(["classes.ts"]),
  });
});

test("validate knows that a strict method refuses a property that old clients send", () => {
  const files = (workspace) =>
    ["Doc", "Box", "Names"].map((file) => ({
      file,
      bytes: Buffer.from(workspace.generated(`descriptors/${file}.ocd.xml`)),
    }));
  const next = new Workspace(model({ patch: "name?: string" }));
  next.generate({ strict: true });
  expect(compare(files(loose.workspace), files(strict.workspace))).toEqual([]);
  expect(compare(files(strict.workspace), files(next))).toMatchObject([{ kind: "breaks-clients", rule: "parameters" }]);
});
