import * as parse5 from "parse5";
import { describe, expect, test } from "vitest";
import { DOMParser, Document, XMLSerializer } from "../../src/xml/index.js";
import { XML_NAMESPACE, XMLNS_NAMESPACE } from "../../src/xml/names.js";
import { failsWith } from "../support/databases.js";

const parse = (text, type?) => new DOMParser().parseFromString(text, type);
const write = (node, options?) => new XMLSerializer().serializeToString(node, options);
const rewrite = (text, options?) => write(parse(text).documentElement, options);
const page = (text) => parse(text, "text/html");

function edited(change, text = "<a/>") {
  const document = parse(text);
  change(document.documentElement, document);
  return document.documentElement;
}

describe("the method xml", () => {
  test("a document keeps its declaration and document type, and a node has no declaration unless asked", () => {
    const rest = `standalone="yes"?>\n<!DOCTYPE a PUBLIC "p" 's"' [<!ENTITY e "x">]>\n<!--c-->\n<a/>\n<?p?>\n`;
    const document = parse(`<?xml version="1.0" ${rest}`);
    expect(write(document)).toBe(`<?xml version="1.0" encoding="UTF-8" ${rest}`);
    expect(write(document.documentElement)).toBe("<a/>");
    expect(write(document.documentElement, { declaration: true })).toBe('<?xml version="1.0" encoding="UTF-8"?>\n<a/>');
  });

  test.each([
    [
      '<a b="&#9;&#10;&#13;&quot;&lt;&amp;">&#13;]]&gt;</a>',
      {},
      '<a b="&#x9;&#xA;&#xD;&quot;&lt;&amp;">&#xD;]]&gt;</a>',
    ],
    ["<a><b/></a>", { emptyElements: "long" }, "<a><b></b></a>"],
    ['<a b="&#10;">\n&#13;\n</a>', { lineEnding: "\r\n" }, '<a b="&#xA;">\r\n&#xD;\r\n</a>'],
    ['<é b="€">é😀\uFFFD</é>', { encoding: "latin1" }, '<é b="&#x20AC;">é&#x1F600;&#xFFFD;</é>'],
    ["<a>€\uFFFD</a>", { encoding: "cp1252" }, "<a>€&#xFFFD;</a>"],
    ["<a>日¥\\</a>", { encoding: "sjis" }, "<a>日&#xA5;\\</a>"],
    ["<a><![CDATA[€<€€]]></a>", { encoding: "ascii" }, "<a>&#x20AC;<![CDATA[<]]>&#x20AC;&#x20AC;</a>"],
    ["<a>x<!--c--><b>&lt;</b><![CDATA[&]]></a>", { method: "text" }, "x<&"],
  ])("%j with %j", (text, options, expected) => {
    expect(rewrite(text, options)).toBe(expected);
  });

  test("the internal subset gets references where they mean the same", () => {
    const { doctype } = parse(`<!DOCTYPE a [<!--"--><!ENTITY e "é>"><!ATTLIST a b CDATA 'é'>]><a/>`);
    expect(write(doctype, { encoding: "ascii" })).toBe(
      `<!DOCTYPE a [<!--"--><!ENTITY e "&#xE9;>"><!ATTLIST a b CDATA '&#xE9;'>]>`,
    );
  });

  test("version 1.1 gets references for its own line ends", () => {
    expect(write(parse('<?xml version="1.1"?><a>&#x85;&#x2028;</a>'))).toContain("<a>&#x85;&#x2028;</a>");
  });

  test.each([
    [(a) => a.setAttributeNS("urn:1", "p:b", ""), "<a/>", '<a xmlns:p="urn:1" p:b=""/>'],
    [(a) => a.setAttributeNS("urn:1", "b", ""), '<a xmlns="urn:1"/>', '<a xmlns:ns1="urn:1" xmlns="urn:1" ns1:b=""/>'],
    [(a) => a.setAttributeNS("urn:1", "b", ""), '<a xmlns:p="urn:1"/>', '<a xmlns:p="urn:1" p:b=""/>'],
    [(a) => a.setAttributeNS("2", "p:b", ""), '<p:a xmlns:p="1"/>', '<p:a xmlns:ns1="2" xmlns:p="1" ns1:b=""/>'],
    [(a) => a.setAttributeNS(XML_NAMESPACE, "p:lang", "en"), "<a/>", '<a xml:lang="en"/>'],
    [(a) => a.setAttribute("xmlns:p", "2"), '<p:a xmlns:p="1"/>', '<p:a xmlns:p="1"/>'],
    [(a) => a.setAttribute("p:b", ""), '<a xmlns:p="1"/>', '<a xmlns:p="1" p:b=""/>'],
    [(a, d) => a.append(d.createElement("b")), '<a xmlns="1"/>', '<a xmlns="1"><b xmlns=""/></a>'],
    [(a, d) => a.append(d.createCDATASection("x\ry")), "<a/>", "<a><![CDATA[x]]>&#xD;<![CDATA[y]]></a>"],
    [(a) => a.firstChild.splitText(1), "<a>😀</a>", "<a>😀</a>"],
  ])("%s on %s", (change, text, expected) => {
    expect(write(edited(change, text))).toBe(expected);
  });

  test("a part declares what it uses, and in canonical form all that it inherits", () => {
    const part = parse('<a xmlns="u:1" xmlns:p="u:2" xml:lang="en"><b/></a>').documentElement.firstChild;
    expect(write(part)).toBe('<b xmlns="u:1"/>');
    expect(write(part, { canonical: true })).toBe('<b xmlns="u:1" xmlns:p="u:2" xml:lang="en"></b>');
  });

  test.each([
    [(a) => a.lastChild.append("\x01"), {}, /the text at \/a\/c \(\/\*\[1\]\/\*\[2\]\): U\+0001/],
    [(a) => a.append("\uDE00"), {}, /U\+DE00 is half/],
    [(a) => a.setAttribute("x", "\uFFFF"), {}, /the attribute x at \/a .*U\+FFFF/],
    [(a, d) => a.append(d.createCDATASection("\0")), {}, /CDATA section.*U\+0000/],
    [(a, d) => a.append(d.createComment("a--b")), {}, /the comment at \/a/],
    [(a, d) => a.append(d.createComment("a-")), {}, /end with -/],
    [(a, d) => a.append(d.createProcessingInstruction("XML", "")), {}, /other than xml/],
    [(a) => a.setAttributeNS(XMLNS_NAMESPACE, "xmlns:p", ""), {}, /a prefix needs a namespace/],
    [(a) => a.setAttributeNS(XMLNS_NAMESPACE, "xmlns:xml", "u"), {}, /reserved/],
    [(a, d) => a.append(d.createElement("é")), { encoding: "ascii" }, /the name é .*US-ASCII has no U\+00E9/],
    [(a, d) => a.append(d.createComment("é")), { encoding: "ascii" }, /the comment .*Use UTF-8/],
    [(a) => a.append("é"), { encoding: "ascii", method: "text" }, /the text .*Use UTF-8/],
  ])("refuses %s with %j", (change, options, message) => {
    expect(() => write(edited(change, "<a><b/><c/></a>"), options)).toThrow(failsWith("OZONE_BAD_XML", message));
  });

  test("refuses a document without a root", () => {
    expect(() => write(new Document())).toThrow(failsWith("OZONE_BAD_XML", /no root element/));
  });
});

describe("indent", () => {
  test.each([
    ["<a> <b><c/></b><!--d-->\n</a>", "<a>\n\t<b>\n\t\t<c/>\n\t</b>\n\t<!--d-->\n</a>"],
    ["<a><b> </b><c><d><e/></d> x</c></a>", "<a>\n\t<b> </b>\n\t<c><d><e/></d> x</c>\n</a>"],
    ['<a><b xml:space="preserve"> <c><d/></c></b></a>', '<a>\n\t<b xml:space="preserve"> <c><d/></c></b>\n</a>'],
    ["<a><b/><![CDATA[ ]]></a>"],
    ['<p xmlns="http://www.w3.org/1999/xhtml"><b>x</b><i>y</i></p>'],
    ['<text xmlns="http://www.w3.org/2000/svg"><tspan>x</tspan><tspan>y</tspan></text>'],
  ])("%j", (text, expected = text) => {
    expect(rewrite(text, { indent: "\t" })).toBe(expected);
    expect(rewrite(expected, { indent: "\t" })).toBe(expected);
  });

  test("heeds the xml:space of an ancestor", () => {
    const part = parse('<a xml:space="preserve"><b><c/></b></a>').documentElement.firstChild;
    expect(write(part, { indent: 2 })).toBe("<b><c/></b>");
  });

  test("in HTML breaks lines only where that does not show", () => {
    const inline = "<b>x</b><script>1</script><i>y</i> <textarea> </textarea>";
    const document = page(`<!DOCTYPE html><title>t</title><ul><li>${inline}</ul><pre><p></p></pre>`);
    expect(write(document, { indent: 1 })).toBe(
      "<!DOCTYPE html>\n<html>\n <head>\n  <title>t</title>\n </head>\n <body>\n" +
        `  <ul>\n   <li>${inline}</li>\n  </ul>\n  <pre><p></p></pre>\n </body>\n</html>\n`,
    );
  });
});

describe("the method html", () => {
  test.each([
    "<!DOCTYPE html><title>a<b</title><style>a>b{}</style><p hidden @x='\"&'>a&nbsp;&lt;<br><img src=x><!--a--b-->",
    "<script><!--<script></script>--></script><noscript><p>&lt;</p></noscript><template><td>x</template>",
    '<svg xmlns:xlink="http://www.w3.org/1999/xlink"><a xlink:href=x /><style>&lt;</style><link/></svg><o:p>x</o:p>',
  ])("writes %j as parse5 does", (text) => {
    const options = { scriptingEnabled: false };
    expect(write(page(text))).toBe(parse5.serialize(parse5.parse(text, options), options));
  });

  test("keeps what the standard's way would lose", () => {
    const text = '<!DOCTYPE html PUBLIC "p"><html><head></head><body><pre>\n\nx&#xD;</pre></body></html>';
    expect(write(page(text))).toBe(text);
  });

  test.each([
    ['<meta charset="utf-8">', "UTF-8", '<meta charset="utf-8">'],
    ['<meta charset="latin1">', "UTF-8", '<meta charset="UTF-8">'],
    [
      '<meta http-equiv="Content-Type" content="text/html; charset=koi8-r">',
      "UTF-8",
      '<meta http-equiv="Content-Type" content="text/html; charset=UTF-8">',
    ],
    ['<title>€</title><meta charset="utf-8">', "latin1", '<meta charset="ISO-8859-1"><title>&#x20AC;</title>'],
  ])("%s in %s", (text, encoding, expected) => {
    expect(write(page(text).head, { encoding })).toBe(`<head>${expected}</head>`);
  });

  test.each([
    ["<br>x</br>", /br is always empty/],
    ["<script>&lt;/scr<![CDATA[IPT>]]></script>", /move the end of the script/],
    ["<script>&lt;!--&lt;script></script>", /move the end of the script/],
    ["<style>&lt;/style></style>", /move the end of the style/],
    ["<script>€</script>", /US-ASCII has no U\+20AC/],
    ["<p>&#x80;</p>", /US-ASCII has no U\+0080/],
    ["<p><!-->--></p>", /the comment/],
  ])("refuses %s", (text, message) => {
    expect(() => rewrite(text, { method: "html", encoding: "ascii" })).toThrow(failsWith("OZONE_BAD_XML", message));
  });

  test("a page can be written as XML, if its prefixes are declared", () => {
    expect(write(page("<br>").body, { method: "xml" })).toBe('<body xmlns="http://www.w3.org/1999/xhtml"><br/></body>');
    expect(() => write(page("<o:p>"), { method: "xml" })).toThrow(failsWith("OZONE_BAD_XML", /Declare xmlns:o/));
  });
});

test.each([
  ["pretty", /must be an object/],
  [{ pretty: true }, /no option pretty/],
  [{ method: "json" }, /"xml" or "html" or "text"/],
  ...["klingon", "base64", "utf-7", "utf-32", "constructor", "", 8].map((encoding) => [
    { encoding },
    /encoding cannot/,
  ]),
  ...[-1, 1.5, 17, "--", true].map((indent) => [{ indent }, /indent cannot/]),
  [{ lineEnding: "crlf" }, /lineEnding cannot/],
  [{ declaration: "no" }, /true or false/],
  [{ canonical: true, indent: 2 }, /indent does not go with canonical/],
  [{ canonical: true, encoding: "UTF-16" }, /encoding does not go with canonical/],
  [{ method: "html", declaration: true }, /declaration does not go with the method html/],
])("refuses the options %j", (options, message) => {
  expect(() => rewrite("<a/>", options)).toThrow(failsWith("OZONE_BAD_ARGUMENT", message));
});
