import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { DOMParser } from "../../src/xml/index.js";
import { createHtmlParser } from "../../src/xml/parse/index.js";
import { canonical, errorOf, eventsOf } from "./parse-events.js";

const create = createHtmlParser;
const page = (text) => new DOMParser().parseFromString(text, "text/html");
const bodyOf = (input, options?) => /<body>(.*)<\/body>/s.exec(canonical(eventsOf(input, { create, ...options })))[1];

test("a page is repaired as a browser would", () => {
  const document = page('\ufeff<!doctype html><title>T&eacute;</title><!--c--><P><a HREF="x">1<form></form><img>');
  expect([document.doctype.name, document.title, document.head.lastChild.data]).toEqual(["html", "Té", "c"]);
  expect([document.forms.length, document.images.length, document.links[0].getAttribute("href")]).toEqual([1, 1, "x"]);
  expect(page("").body.childNodes).toHaveLength(0);
});

test.each([
  ["<b>1<p>2</b>3", "<b>1</b><p><b>2</b>3</p>"],
  ["<table>a<i>b</i>c<tr>d<td>e", "a<i>b</i>cd<table><tbody><tr><td>e</td></tr></tbody></table>"],
  ["<body><template><td>1</template>2", "<template><td>1</td></template>2"],
  ["<body><noscript><p>1</p></noscript>", "<noscript><p>1</p></noscript>"],
])("%s", (text, expected) => {
  expect(bodyOf(text)).toBe(expected);
});

test("foreign elements and attributes keep their namespaces", () => {
  const { body } = page('<svg xmlns="u" viewbox="0"><a xlink:href="x"/><foreignobject><o:p>');
  const names = (node) => [node.prefix, node.localName, node.namespaceURI];
  const [link, foreign] = body.firstChild.childNodes;
  expect([...body.firstChild.attributes, link.attributes[0], foreign, foreign.firstChild].map(names)).toEqual([
    [null, "xmlns", "http://www.w3.org/2000/xmlns/"],
    [null, "viewBox", null],
    ["xlink", "href", "http://www.w3.org/1999/xlink"],
    [null, "foreignObject", "http://www.w3.org/2000/svg"],
    [null, "o:p", "http://www.w3.org/1999/xhtml"],
  ]);
});

test.each([
  ["a byte-order mark", '\ufeff<meta charset="koi8-r">', "é😀", "UTF-16BE", "latin1"],
  ["the option", '<meta charset="utf-8">', "жук", "koi8-r", "koi8-r"],
  ["a charset", "<!-- <meta charset=koi8-r> --><META CHARSET=sjis>", "日本", "Shift_JIS"],
  ["a late charset", `<!--${" ".repeat(2000)}--><meta charset=koi8-r>`, "жук", "koi8-r"],
  ["a content type", '<meta http-equiv="Content-Type" content="text/html; charset=iso-8859-2">', "ł", "iso-8859-2"],
  ["the web's meaning of a label", '<meta charset="iso-8859-1">', "€", "windows-1252"],
  ["a charset that cannot be true", '<meta charset="utf-16">', "é", "UTF-8"],
  ["valid UTF-8", '<meta charset="klingon">', "é", "UTF-8"],
  ["nothing", "", "é€", "windows-1252"],
])("the encoding is found from %s", (_, head, text, actual, encoding?) => {
  expect(bodyOf(iconv.encode(`${head}<body>${text}`, actual), { encoding, size: 3 })).toBe(text);
});

test("no byte becomes U+FFFD", () => {
  expect(bodyOf(Buffer.from([0x41, 0x81]))).toBe("A\u0081");
  const error = errorOf(Buffer.from("<meta charset=utf-8>\ncaf\xe9!", "latin1"), { create, source: "a.html" });
  expect(error).toMatchObject({ code: "OZONE_BAD_XML", message: expect.stringMatching(/^a.html:2:4: .*valid utf-8/) });
  expect(errorOf(Buffer.from("<meta charset=iso-2022-jp>"), { create }).message).toContain("not supported");
});

test("depth needs no recursion, and depth, attributes and length have limits", () => {
  expect(eventsOf("<span>".repeat(9998), { create })).toHaveLength(2 * 10_001);
  const attributes = Array.from({ length: 11_000 }, (_, index) => ` ${index.toString(36).padEnd(5, "-")}`).join("");
  for (const [input, limit] of [
    ["<span>".repeat(9999), "10,000 levels"],
    [`<p${attributes}`, "10,000 attributes"],
    [Buffer.alloc(32 * 1024 * 1024 + 1), "33,554,432 bytes"],
  ]) {
    expect(errorOf(input, { create })).toMatchObject({ code: "OZONE_LIMIT", message: expect.stringContaining(limit) });
  }
});
