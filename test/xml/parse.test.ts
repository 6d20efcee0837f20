import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { DOMParser } from "../../src/xml/index.js";
import { createXmlParser } from "../../src/xml/parse/index.js";
import { canonical, errorOf, eventsOf } from "./parse-events.js";

const contentOf = (input, options?) => canonical(eventsOf(input, options));
const withSubset = (subset, root) => `<!DOCTYPE a [${subset}]>${root}`;
const elementsOf = (text) => eventsOf(text).filter(([event]) => event === "startElement");
const repeated = (count, piece) => Array.from({ length: count }, (_, index) => piece(index)).join("");
const ignoring = () => new Proxy({}, { get: () => () => undefined });

test("every kind of node is an event, and space outside the root is not", () => {
  const subset = `<!ENTITY e "x"><!NOTATION n PUBLIC "p"><!ENTITY u SYSTEM "u.gif" NDATA n><?p a?b > ' ?>`;
  const text = `<?xml version="1.0" standalone="no"?>\n<!DOCTYPE a SYSTEM "a.dtd" [${subset}]>\n<!--c-->
    <a>1&e;&lt;\r\n<![CDATA[<]]]><?p  d ?></a>\n`;
  const absent = { publicId: null, systemId: null, notationName: null, value: null };
  const entities = [
    { ...absent, name: "e", value: "x" },
    { ...absent, name: "u", systemId: "u.gif", notationName: "n" },
  ];
  const notations = [{ name: "n", publicId: "p", systemId: null }];
  for (const size of [1, 2, 3, Infinity]) {
    expect(eventsOf(text, { size })).toEqual([
      ["declaration", { version: "1.0", standalone: false }],
      ["doctype", { name: "a", publicId: "", systemId: "a.dtd", internalSubset: subset, entities, notations }],
      ["comment", "c"],
      ["startElement", { name: "a", prefix: null, localName: "a", namespaceURI: null }, []],
      ["text", "1x<\n"],
      ["cdata", "<]"],
      ["processingInstruction", "p", "d "],
      ["endElement"],
    ]);
  }
});

test("names follow the scopes of namespaces, and equal names are one object", () => {
  const elements = elementsOf(`<a xmlns="u" xmlns:p="v" p:x="" x=""><a xmlns=""/><a/><p:a xmlns:p="w"/><p:a/></a>`);
  expect(elements.map(([, name]) => name.namespaceURI)).toEqual(["u", null, "u", "w", "v"]);
  expect(elements[2][1]).toBe(elements[0][1]);
  const xmlns = "http://www.w3.org/2000/xmlns/";
  expect(elements[0][2].map(({ name }) => name.namespaceURI)).toEqual([xmlns, xmlns, "v", null]);
});

test("interned names are forgotten when there are many", () => {
  const elements = elementsOf(`<a>${repeated(600, (index) => `<${"n".repeat(4000)}${index}/>`)}<a/></a>`);
  expect(elements.at(-1)[1]).toEqual(elements[0][1]);
  expect(elements.at(-1)[1]).not.toBe(elements[0][1]);
});

describe("the internal subset", () => {
  test.each([
    [`<!ENTITY i "<i t='&t;'>&t;</i>"><!ENTITY t "x&amp;">`, "<a>1&i;2</a>", '<a>1<i t="x&amp;">x&amp;</i>2</a>'],
    [`<!ENTITY % p "<!ENTITY e 'x'>">%p;<!ENTITY e "y">`, "<a>&e;</a>", "<a>x</a>"],
    [
      `<!ENTITY e "<b c='&#13;&#10;'>&#13;</b>&#13;">`,
      "<a>&e;&e;</a>",
      `<a>${'<b c="  ">&#13;</b>&#13;'.repeat(2)}</a>`,
    ],
    [`<!ATTLIST a t NMTOKENS " x  y " c CDATA " x " i ID #IMPLIED>`, '<a i=" z "/>', '<a c=" x " i="z" t="x y"></a>'],
    [`<!ENTITY % x SYSTEM "x.ent">%x;<!ATTLIST a b CDATA "1">`, "<a/>", "<a></a>"],
    ["", '<constructor __proto__="1"/>', '<constructor __proto__="1"></constructor>'],
  ])("%s", (subset, root, expected) => {
    expect(contentOf(withSubset(subset, root))).toBe(expected);
  });

  test("a default declares a namespace, also for the elements of an entity", () => {
    const text = withSubset(`<!ATTLIST a xmlns CDATA "u" xmlns:p CDATA #FIXED "v"><!ENTITY e "<p:b/>">`, "<a>&e;</a>");
    expect(elementsOf(text).map(([, name]) => name.namespaceURI)).toEqual(["u", "v"]);
  });
});

describe("encodings", () => {
  const declaring = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?><a>${text}</a>`;

  test.each([
    ["UTF-8", "é€😀\ufffd\ufeff", true],
    ["UTF-8", "é€😀", false],
    ["UTF-16LE", "é😀\ufffd", true],
    ["UTF-16LE", "é😀", false],
    ["UTF-16BE", "é😀", true],
    ["UTF-16BE", "é😀", false],
    ["UTF-32LE", "é😀", true],
    ["windows-1252", "é€", false],
    ["ISO-8859-1", "é\u0080", false],
    ["Shift_JIS", "日本語", false],
    ["GB18030", "中😀", false],
    ["Big5-HKSCS", "中𠄌", false],
  ])("%s with %s, cut anywhere", (encoding, sample, addBOM) => {
    const text = sample.repeat(300);
    const bytes = new Uint8Array(iconv.encode(declaring(encoding, text), encoding, { addBOM }));
    for (const size of [1, 7, Infinity]) expect(contentOf(bytes, { size })).toBe(`<a>${text}</a>`);
  });

  test("a byte-order mark wins over the option, and the option over the declaration", () => {
    const text = declaring("KOI8-R", "é");
    expect(contentOf(Buffer.from(text, "latin1"), { encoding: "latin1" })).toBe("<a>é</a>");
    expect(contentOf(Buffer.from(`\ufeff${text}`), { encoding: "latin1" })).toBe("<a>é</a>");
    expect(contentOf(`\ufeff${text}`)).toBe("<a>é</a>");
  });

  test("a chunk can be reused", () => {
    const bytes = Buffer.from(`<a>${"€".repeat(1000)}</a>`);
    let text = "";
    const parser = createXmlParser({ startElement() {}, endElement() {}, text: (data) => (text += data) });
    const chunk = Buffer.alloc(100);
    for (let start = 0; start < bytes.length; start += 100)
      parser.write(chunk.subarray(0, bytes.copy(chunk, 0, start)));
    parser.end();
    expect(text).toBe("€".repeat(1000));
  });

  test.each([
    [Buffer.from("<a>\rcaf\xe9</a>", "latin1"), /2:4: .* not valid UTF-8/],
    [Buffer.from("<a>\r\xe9</a>", "latin1"), /2:1: .* not valid UTF-8/],
    [Buffer.from("<a/>\xe2\x82", "latin1"), /1:5: .* not valid UTF-8/],
    [Buffer.from("\ufeff<a>\ud800</a>", "utf16le"), /1:4: .* not valid UTF-16LE/],
    [Buffer.from("\ufeff<a/>\n", "utf16le").subarray(0, -1), /1:5: .* not valid UTF-16LE/],
    [Buffer.from(declaring("US-ASCII", "é")), /1:45: .* not valid US-ASCII/],
    [Buffer.from(`${declaring("Shift_JIS", "")}\x93`, "latin1"), /not valid Shift_JIS/],
    [Buffer.from(declaring("klingon", "")), /1:31: .*"klingon", which is not supported/],
  ])("undecodable bytes are an error (%#)", (bytes, message) => {
    expect(errorOf(bytes)).toMatchObject({ code: "OZONE_BAD_XML", message: expect.stringMatching(message) });
  });
});

test.each([
  ["", 1, 1, "no root element"],
  ["<a>\n <b></a>", 2, 8, "</a> does not match <b>"],
  ["<a>\nAT&T and\n more;</a>", 2, 5, "write &amp;"],
  ["<a><b>", 1, 6, "ends inside the element <b>"],
  ["<a><!-- x", 1, 9, "ends inside a comment"],
  ["<a/><b/>", 1, 7, "only one root"],
  ["<a/>\nx", 2, 1, "outside the root"],
  [' <?xml version="1.0"?><a/>', 1, 7, "very first thing"],
  ["<a>\u0001</a>", 1, 4, "U+0001"],
  ["<a>\ud800x</a>", 1, 4, "U+D800"],
  ["<a/>\ud800", 1, 5, "U+D800"],
  ["<?a?b?><a/>", 1, 4, "processing instruction is malformed"],
  ["<p:a/>", 1, 6, 'prefix "p" is not declared'],
  [`<a ${repeated(20, (index) => `a${index}="" `)}\na3=""/>`, 2, 7, "a3 is given twice"],
  ['<a xmlns:p="u" xmlns:q="u" p:x="" q:x=""/>', 1, 42, "q:x is given twice, once as p:x"],
  ["<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>", 2, 17, 'needs "," or ")"'],
  ["<!DOCTYPE a [<!ELEMENT a>]><a/>", 1, 25, "needs a space"],
  ["<a>&nbsp;</a>", 1, 9, "&nbsp; is not declared"],
  ['<!DOCTYPE a SYSTEM "a.dtd">\n<a b="&e;"/>', 2, 9, 'external DTD ("a.dtd") is not read'],
  [withSubset('<!ENTITY e SYSTEM "e.xml">', "\n<a>&e;</a>"), 2, 6, '&e; is external ("e.xml")'],
  [
    withSubset('<!ENTITY e SYSTEM "e.xml"><!ENTITY f "&e;">', '\n<a b="&f;"/>'),
    2,
    9,
    "&f;: The entity &e; is external",
  ],
  [withSubset('<!ENTITY % x SYSTEM "x">%x;<!ENTITY e "">', "\n<a>&e;</a>"), 2, 6, "not declared before %x;"],
  [withSubset('<!ENTITY e "<b>">', "\n<a>&e;</b></a>"), 2, 6, "&e;: The text ends inside the element <b>"],
  [withSubset('<!ENTITY e "&f;"><!ENTITY f "&e;">', "\n<a>&e;</a>"), 2, 6, "&e; refers to itself"],
])("%j is malformed at %i:%i", (text, line, column, cause) => {
  const error = errorOf(text, { source: "in.xml" });
  expect({ ...error }).toEqual({ code: "OZONE_BAD_XML", line, column });
  expect(error.message).toMatch(new RegExp(`^in.xml:${line}:${column}: `));
  expect(error.message).toContain(cause);
});

describe("limits", () => {
  const laughs = `<!ENTITY e0 "">${repeated(10, (level) => `<!ENTITY e${level + 1} "${`&e${level};`.repeat(10)}">`)}`;
  const parameters = repeated(10, (level) => `<!ENTITY % e${level + 1} "${`&#37;e${level};`.repeat(10)}">`);
  const long = "x".repeat(50_000);
  const chain = (depth) => `<!ENTITY e1 "x">${repeated(depth - 1, (at) => `<!ENTITY e${at + 2} "&e${at + 1};">`)}`;
  const nested = (depth) => "<a>".repeat(depth) + "</a>".repeat(depth);
  const growth = "add more than the limit of 8,388,608";

  test.each([
    ["a billion laughs", withSubset(laughs, "<a>&e10;</a>"), growth],
    ["laughs in an attribute", withSubset(laughs, '<a b="&e10;"/>'), growth],
    ["laughs in a default", withSubset(`${laughs}<!ATTLIST a b CDATA "&e10;">`, "<a/>"), growth],
    ["laughs in parameter entities", withSubset(`<!ENTITY % e0 "">${parameters}%e10;`, "<a/>"), growth],
    ["a long entity used often", withSubset(`<!ENTITY e "${long}">`, `<a>${"&e;".repeat(999)}</a>`), growth],
    ["a long default used often", withSubset(`<!ATTLIST b c CDATA "${long}">`, `<a>${"<b/>".repeat(999)}</a>`), growth],
    ["deep entities", withSubset(chain(41), "<a>&e41;</a>"), "limit of 40 levels"],
    ["deep elements", nested(10_001), "limit of 10,000 levels"],
    ["a long name", `<${"a".repeat(10_001)}/>`, "limit of 10,000 characters"],
    ["a name that never ends", `<a>&${long}`, "limit of 10,000 characters"],
    ["many attributes", `<a ${repeated(10_001, (index) => `a${index}="" `)}/>`, "limit of 10,000 attributes"],
  ])("%s", (_, text, limit) => {
    expect(errorOf(text)).toMatchObject({ code: "OZONE_LIMIT", line: 1, message: expect.stringContaining(limit) });
  });

  test("what is just within them is read", () => {
    expect(contentOf(withSubset(chain(40), "<a>&e40;</a>"))).toBe("<a>x</a>");
    expect(eventsOf(nested(10_000))).toHaveLength(20_000);
    expect(contentOf(withSubset(`<!ELEMENT a ${"(".repeat(20_000)}b${")".repeat(20_000)}>`, "<a/>"))).toBe("<a></a>");
  });

  // A large entity makes 64 Mi characters from few, which is quick.
  test.each([
    ["text", (references) => `<a>${references}${references}</a>`],
    ["tag", (references) => `<a b="${references}" c="${references}"/>`],
  ])("one %s cannot pass 64 Mi characters", (_, root) => {
    const text = withSubset(`<!ENTITY e "${"x".repeat(3_800_000)}">`, root("&e;".repeat(9)));
    expect(errorOf(text)).toMatchObject({ code: "OZONE_LIMIT", message: expect.stringContaining("67,108,864") });
  });
});

test("misuse is refused, a failure is final, and a handler's error passes through", () => {
  const misuse = expect.objectContaining({ code: "OZONE_BAD_ARGUMENT" });
  expect(() => createXmlParser(ignoring(), { encoding: "klingon" })).toThrow(misuse);
  expect(() => createXmlParser(ignoring()).write(undefined)).toThrow(misuse);
  const [mixed, ended, failed] = [1, 2, 3].map(() => createXmlParser(ignoring()));
  mixed.write("<a>");
  expect(() => mixed.write(Buffer.from("</a>"))).toThrow(misuse);
  ended.write("<a/>");
  ended.end();
  expect(() => ended.write(" ")).toThrow(misuse);
  expect(() => failed.write("<a/>x")).toThrow("outside the root");
  expect(() => failed.end()).toThrow("outside the root");
  const full = new RangeError("full");
  const refuse = () => {
    throw full;
  };
  expect(errorOf("<a/>", { create: () => createXmlParser({ startElement: refuse }) })).toBe(full);
});

test("DOMParser makes a document, or throws", () => {
  const parser = new DOMParser();
  const text = `<?xml version="1.0" standalone="yes"?>${withSubset('<!ENTITY e "é">', '<a id="1">caf&e;</a>')}`;
  const document = parser.parseFromString(Buffer.from(text), "image/svg+xml");
  expect(document.contentType).toBe("image/svg+xml");
  expect(document.$declaration).toEqual({ version: "1.0", standalone: true });
  expect(document.doctype.internalSubset).toBe('<!ENTITY e "é">');
  expect(document.getElementById("1").textContent).toBe("café");
  expect(() => parser.parseFromString("<a>")).toThrow(expect.objectContaining({ code: "OZONE_BAD_XML", line: 1 }));
  expect(() => parser.parseFromString("<a/>", "text/plain")).toThrow("cannot be parsed");
});
