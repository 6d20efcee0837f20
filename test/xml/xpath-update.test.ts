import { expect, test } from "vitest";
import { BoxProxy } from "../../fixtures/runtime/src/ozone-generated/proxies.js";
import { failsWith, lastingStore, openOn, run, runReadOnly } from "../support/databases.js";
import { cellsRead, documentOf, siblings } from "./xpath-documents.js";

const START = '<r><a k="1">x<![CDATA[y]]></a><b/></r>';
const A = '<a k="1">x<![CDATA[y]]></a>';
const markup = (document) => document.$queryLines("/*")[0];

test.each([
  ["insert node <c n='{1 + 1}'>{//a/text()}</c> into /r", `<r>${A}<b/><c n="2">xy</c></r>`],
  ["insert nodes (1, 2, <!--c-->) as first into //b", `<r>${A}<b>1 2<!--c--></b></r>`],
  ["insert node //a before //b", `<r>${A}<a k="1">xy</a><b/></r>`],
  ["insert node <c/> after //a/text()", '<r><a k="1">x<![CDATA[y]]><c/></a><b/></r>'],
  ["insert node 0 before //b, for $n in 1 to 3 return insert node $n after //a", `<r>${A}1230<b/></r>`],
  ["insert node (attribute n { 'v' }, //@k) into //b", `<r>${A}<b n="v" k="1"/></r>`],
  ["delete nodes (//text(), //@k, //b, //missing)", "<r><a/></r>"],
  ["replace node //a with (<c/>, 'd'), insert node <e/> after //a", "<r><c/>d<e/><b/></r>"],
  ["replace node //@k with attribute k { 2 }, delete node //a/node()", '<r><a k="2"/><b/></r>'],
  ["replace node /r with <s/>", "<s/>"],
  ["replace value of node //a/text() with 'z', replace value of node //@k with (1, 2)", '<r><a k="1 2">z</a><b/></r>'],
  ["for $e in /r/* return replace value of node $e with name($e)", '<r><a k="1">a</a><b>b</b></r>'],
  ["rename node //b as 'c', rename node //@k as 'j', delete node //text()", '<r><a j="1"/><c/></r>'],
  ["declare namespace p = 'urn:p'; rename node //b as 'p:b'", `<r>${A}<p:b xmlns:p="urn:p"/></r>`],
  ["rename node //b as QName('urn:p', 'p:b')", `<r>${A}<p:b xmlns:p="urn:p"/></r>`],
  ["for $e in //* where $e/@k return if ($e/@k = 1) then delete node $e else ()", "<r><b/></r>"],
  ["declare updating function local:drop($n) { delete node $n }; local:drop(//a)", "<r><b/></r>"],
  ["insert node (copy $c := //a modify delete node $c/text() return $c) into //b", `<r>${A}<b><a k="1"/></b></r>`],
  ["let $n := <n><m>1</m><m>2</m></n> return replace node //a with $n/m[2]", "<r><m>2</m><b/></r>"],
  ["replace node //a with <n xmlns='urn:n'>{ count(//b) }</n>", '<r><n xmlns="urn:n">0</n><b/></r>'],
])("%s", (expression, expected) => {
  const document = documentOf(START);
  document.update(expression);
  expect(markup(document)).toBe(expected);
});

test.each([
  ["XUST0001", "count(delete node //a)"],
  ["XUST0001", "1"],
  ["XUDY0027", "insert node <c/> into //missing"],
  ["XUTY0005", "insert node <c/> into /r/*"],
  ["XUTY0007", "delete node 1"],
  ["XUTY0010", "replace node //a with //@k"],
  ["XUDY0015", "rename node //a as 'c', rename node //a as 'd'"],
  ["XUDY0021", "insert node attribute k { 2 } into //a"],
  ["XUDY0023", "rename node //a as QName('urn:1', 'p:a'), rename node //@k as QName('urn:2', 'p:k')"],
  ["XUDY0014", "insert node (copy $c := //a modify delete node //a return $c) into /r"],
  ["XQDY0072", "insert node <c>{ comment { 'a--b' } }</c> into /r"],
  ["XQDY0074", "rename node //a as 'no name'"],
  ["FOAR0001", "replace value of node //a with 1 idiv 0"],
])("%s changes nothing: %s", (code, expression) => {
  const document = documentOf(START);
  const refusal = failsWith("OZONE_BAD_ARGUMENT", new RegExp(`^${code}`));
  expect(() => document.update(`insert node <new/> into /r, ${expression}`)).toThrow(refusal);
  expect(markup(document)).toBe(START);
});

test("an expression that is not updating, or imports a module, is refused", () => {
  const update = (expression) => () => documentOf(START).update(expression);
  expect(update("//a")).toThrow(failsWith("OZONE_BAD_ARGUMENT", /^XUST0002/));
  expect(update("copy $c := /r modify delete node $c/a return $c")).toThrow(
    failsWith("OZONE_BAD_ARGUMENT", /^XUST0002/),
  );
  expect(update("import module namespace m = 'urn:m' at 'm.xq'; delete node //a")).toThrow(
    failsWith("OZONE_BAD_ARGUMENT", /^XQST0051/),
  );
});

test.each([
  ["NoModificationAllowedError", "replace value of node //@k with 2"],
  ["NoModificationAllowedError", "delete node //a/text()"],
  ["NoModificationAllowedError", "rename node //a as 'c'"],
  ["HierarchyRequestError", "insert node <second/> after /r"],
])("%s changes nothing: %s", (name, expression) => {
  const document = documentOf(START);
  document.documentElement.firstChild.setReadOnly();
  expect(() => document.update(`rename node //b as 'new', ${expression}`)).toThrow(expect.objectContaining({ name }));
  expect(markup(document)).toBe(START);
});

test("a renamed element stays the same object, and live collections follow", () => {
  const document = documentOf(START);
  const [[element], renamed] = [document.query("//a"), document.getElementsByTagName("c")];
  expect(renamed.length).toBe(0);
  document.update("rename node $it as 'c'", { variables: { it: element } });
  expect(renamed[0]).toBe(element);
});

test("the document type stays ahead of a new element", () => {
  const document = documentOf("<!DOCTYPE r><r/>");
  document.update("delete node /r, insert node <s/> as first into .");
  expect([...document.childNodes].map((node) => node.nodeType)).toEqual([10, 1]);
});

test.each([
  "delete node //x",
  "for $x in //x return replace value of node $x/@a with 1",
  "for $x in //x return (insert node <z/> after $x, rename node $x as 'w')",
])("work is linear in the number of siblings: %s", (expression) => {
  const [few, many] = [25, 100].map((count) => cellsRead(siblings(count), (document) => document.update(expression)));
  expect(many / few).toBeLessThan(5);
});

test("an update lasts, and a read-only method cannot make one", async () => {
  const store = lastingStore();
  const db = await openOn(store);
  const box = await db.root("box", BoxProxy);
  await run(box, (self) => void Object.assign(self, { value: siblings(100) }));
  await run(box, (self) => self.value.update("delete node //x[@a > 0], rename node //x[1] as 'w'"));
  await expect(runReadOnly(box, (self) => self.value.update("delete node //w"))).rejects.toEqual(
    failsWith("OZONE_READ_ONLY"),
  );
  await db.close();
  const again = await (await openOn(store)).root("box", BoxProxy);
  expect(await run(again, (self) => markup(self.value))).toBe('<r><w a="0"><y>text</y></w></r>');
});
