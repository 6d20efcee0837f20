import { describe, expect, test, vi } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { Document } from "../../src/xml/index.js";
import { countRecords, failsWith, lastingStore, openOn, run, runReadOnly } from "../support/databases.js";
import { cellsRead, documentOf, siblings } from "./xpath-documents.js";

const SHOP = `<!DOCTYPE shop><shop xmlns:math="urn:m"><item id="a" n="2">one<![CDATA[ & two]]></item><item id="b" n="10"><math:pi/></item></shop>`;
const refused = (message) => failsWith("OZONE_BAD_ARGUMENT", message);

test.each([
  ["count(//item), sum(//@n), //item/@id = 'b', name(/*)", [2, 12, true, "shop"]],
  ["//item/string(@id)", ["a", "b"]],
  ["//item/position()", [1, 2]],
  ["//item[1]/text() ! string()", ["one & two"]],
  ["count(/node()), count(/shop/@*), count(//math:pi), count(//math:pi[position() = 1])", [1, 0, 1, 1]],
  ["(reverse(//item)/.) ! string(@id)", ["a", "b"]],
  ["(//item/(@n, @id)) ! name()", ["id", "n", "id", "n"]],
  ["(//* except //item) ! name(), (//* intersect //*[@n > 5]) ! string(@id)", ["shop", "math:pi", "b"]],
  ["//item[1] << //item[2], //item[1] is (//@id)[1]/.., () is /", [true, true]],
  ["count(//element(item)), count(outermost(//item | //math:pi)), count(innermost(//*))", [2, 2, 2]],
  [
    "path(//item[2]), generate-id(/*) = generate-id(//item[1]/..), id('b')/@n + 1",
    ["/Q{}shop[1]/Q{}item[2]", true, 11],
  ],
  ["map { 'ids': array { //@id ! string() }, 'none': () }", [{ ids: ["a", "b"], none: null }]],
  [
    "xs:date('2020-01-02'), xs:time('10:00:00'), xs:dayTimeDuration('PT1H')",
    [new Date("2020-01-02"), "10:00:00", "PT1H"],
  ],
  ["for $item in //item order by number($item/@n) descending return string($item/@id)", ["b", "a"]],
])("%s", (expression, expected) => {
  expect(documentOf(SHOP).query(expression)).toEqual(expected);
});

test("nodes come as the DOM's objects, and any node can be the context", () => {
  const document = documentOf(SHOP);
  const item = document.getElementById("a");
  expect(document.query("//item")[0]).toBe(item);
  expect(item.query("@n")[0]).toBe(item.getAttributeNode("n"));
  expect(item.lastChild.query(".")[0]).toBe(item.firstChild);
  const fragment = document.createDocumentFragment();
  fragment.append("", item);
  expect(fragment.query("count(/node()), string(/item/@id)")).toEqual([1, "a"]);
  expect(() => document.createElement("loose").query("//x")).toThrow(refused(/^XPDY0050/));
});

test("lines hold markup, values and XPath's own spelling of atomics", () => {
  expect(
    documentOf(SHOP).$queryLines("//item[2], //@id, //text(), 1 div 0e0, xs:date('2020-01-02'), [1, //@n[. = 2]]"),
  ).toEqual([
    '<item id="b" n="10"><math:pi xmlns:math="urn:m"/></item>',
    ...["a", "b", "one & two", "INF", "2020-01-02", '[1,"2"]'],
  ]);
});

test("each evaluation has its own namespaces", () => {
  const document = documentOf('<a xmlns="urn:1" xmlns:p="urn:2" k="v"><p:b/></a>');
  const count = (expression, namespaces?) => document.query(`count(${expression})`, { namespaces })[0];
  expect([count("/a"), count("/a/@k", { "": "urn:1" }), count("/a")]).toEqual([0, 1, 0]);
  expect([count("//p:b"), count("//p:b", { p: "urn:3" }), count("//q:b", { q: "urn:2" })]).toEqual([1, 0, 1]);
  expect(() => count("//q:b")).toThrow(refused(/^XPST0081/));
  const page = new Document().implementation.createHTMLDocument("Title");
  page.update("insert node <p>new</p> into //body");
  expect(page.query("string(/html/head/title), count(//p)")).toEqual(["Title", 1]);
});

test("variables", () => {
  const [document, other] = [documentOf(SHOP), documentOf("<o><item id='z'/></o>")];
  const variables = { id: "b", n: 2, half: 0.5, yes: true, day: new Date(0), other, list: ["a", "b"], none: null };
  const query = (expression) => document.query(expression, { variables });
  expect(query("//item[@id = $id]/@n + $half, 1 to $n, $yes, year-from-dateTime($day)")).toEqual([
    10.5,
    1,
    2,
    true,
    1970,
  ]);
  expect(query("($other//item | //item[$n]) ! string(@id), count(//item[@id = $list]), count($none)")).toEqual([
    "b",
    "z",
    2,
    0,
  ]);
  expect(query("let $id := 'a' return string(//item[@id = $id]/@n)")).toEqual(["2"]);
  expect(() => document.query("1", { variables: { map: new Map() } })).toThrow(refused(/\$map must be/));
  expect(() => document.query("1", { p: "urn:p" })).toThrow(refused(/namespaces, variables/));
});

test.each([
  ["//item[", /^XPST0003 at line 1, column \d+: The expression cannot be read from here on[^\n]*\.$/],
  ["1,\n  $missing", /^XPST0008 at line 2, column 3: [^\n]*missing[^\n]*$/],
  ["1 + xs:integer(//item[1]/@id)", /^FORG0001 at line 1, column 5: [^\n]*$/],
  ["(1, 2)/a", /^XPTY0019 at line 1, column 1/],
  ["//item/(., 1)", /^XPTY0018/],
  ["doc('shop.xml')", /^XPST0017/],
  ["unparsed-text('shop.xml')", /^XPST0017/],
  ["delete node //item", /^XUST0001/],
  ["<a/>", /^XPTY0004/],
  ["for $x in //item group by $id := $x/@id return $id", /groupByClause, which is not supported/],
  ["count#1", /^FOTY0013/],
])("%j is refused", (expression, message) => {
  expect(() => documentOf(SHOP).query(expression)).toThrow(refused(message));
});

test("trace prints nothing", () => {
  const log = vi.spyOn(console, "log");
  expect(documentOf(SHOP).query("trace(1, 'label')")).toEqual([1]);
  expect(log).not.toHaveBeenCalled();
  log.mockRestore();
});

test("an error of the database passes through", () => {
  for (const expression of ["//x", "string(.)"]) {
    const document = siblings(1);
    const error = new DOMException("unreadable");
    const { firstChildOf } = document.$tree;
    document.$tree.firstChildOf = (row) => {
      if (row > 0) throw error;
      return firstChildOf.call(document.$tree, row);
    };
    expect(() => document.query(expression)).toThrow(error);
  }
});

test("paths go to any depth, and what cannot is a limit", () => {
  const document = new Document();
  let top = document.createElement("d");
  for (let depth = 1; depth < 15_000; depth++) {
    const outer = document.createElement("d");
    document.$tree.insert(top.$row, outer.$row);
    top = outer;
  }
  document.append(top);
  expect(document.query("count(//d/d), count(//d[not(d)]/ancestor::*)")).toEqual([14_999, 14_999]);
  expect(() => document.query("string(.)")).toThrow(failsWith("OZONE_LIMIT", /too deep/));
});

describe("work is linear in the number of siblings", () => {
  test.each([
    ...[
      "//x",
      "//x[@a='1']",
      "//x[1]",
      "//x/y",
      "//x/@a",
      "r//y",
      "//x | //y",
      "//text()",
      "count(//x)",
      "/r/x[last()]",
    ],
    ...["//x/following-sibling::x[1]", "//x ! preceding-sibling::x[1]", "//x/following-sibling::x", "//y/preceding::y"],
    ...["//x[@a > 5]/y", "//x[position() > 1]", "//x/(y, @a)", "//* except //y", "//x[. << /r/x[1]]", "//y/.."],
    "//x/following-sibling::x[@a > 0][1]",
  ])("%s", (expression) => {
    const [few, many] = [25, 100].map((count) => cellsRead(siblings(count), (document) => document.query(expression)));
    expect(many / few).toBeLessThan(5);
  });
});

test.each(["/r/x[1]", "/r/x[last()]/y"])("%s reads no other siblings", (expression) => {
  const [few, many] = [3, 50].map((count) => cellsRead(siblings(count), (document) => document.query(expression)));
  expect(many).toBe(few);
});

test("a query of a stored document writes nothing, and makes no object for a node that it only visits", async () => {
  const store = lastingStore();
  const db = await openOn(store);
  await run(await db.root("box", BoxProxy), (self) => {
    self.value = new Document();
    self.value.update("insert node <r>{ (1 to 1500) ! <x a='{.}'/> }</r> into .");
  });
  await db.close();
  const box = await (await openOn(store, { maxCallSize: 200_000 })).root("box", BoxProxy);
  const records = countRecords(store);
  const expression = "count(//x), count(//x[@a mod 2 = 0]), string(//x[@a = '7']/@a)";
  expect(await runReadOnly(box, (self) => self.value.query(expression))).toEqual([1500, 750, "7"]);
  expect(await runReadOnly(box, (self) => self.value.$queryLines("//x").length)).toBe(1500);
  expect(countRecords(store)).toEqual(records);
  await expect(runReadOnly(box, (self) => self.value.query("//x").length)).rejects.toEqual(failsWith("OZONE_LIMIT"));
});
