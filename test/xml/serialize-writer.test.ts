import { Writable } from "node:stream";
import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { XmlWriter } from "../../src/xml/index.js";
import { LOOK_AHEAD } from "../../src/xml/serialize/look-ahead.js";

function sink(write = (done) => done()) {
  const chunks = [];
  const stream = new Writable({
    write(chunk, _, done) {
      chunks.push(chunk);
      write(done);
    },
  });
  return Object.assign(stream, { bytes: () => Buffer.concat(chunks) });
}

async function written(events, options) {
  const stream = sink();
  const writer = new XmlWriter(stream, options);
  events(writer);
  await writer.end();
  return stream.bytes();
}

const text = async (events, options = {}) => String(await written(events, { declaration: false, ...options }));

test("writes every kind of event", async () => {
  const bytes = await written(
    (xml) =>
      xml
        .doctype("a", { systemId: "a.dtd", internalSubset: '<!ENTITY e "x">' })
        .processingInstruction("go", "now")
        .startElement("a", { n: 1, yes: true, none: null })
        .comment(" c ")
        .element("b", { "xml:lang": "en" }, "x & y")
        .startElement("c")
        .cdata("]]>")
        .endElement("c")
        .element("d")
        .endElement(),
    { indent: 1 },
  );
  expect(String(bytes)).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY e "x">]>
<?go now?>
<a n="1" yes="true">
 <!-- c -->
 <b xml:lang="en">x &amp; y</b>
 <c><![CDATA[]]]]><![CDATA[>]]></c>
 <d/>
</a>
`);
});

test("a name means what it would in a file, unless it is given a namespace", async () => {
  const events = (xml) => {
    xml.startElement("a", { "xmlns:p": "urn:p" }, "urn:1").element("b", { "p:c": "1" }).element("p:d");
    xml.startElement("e", {}, null).element("f").endElement();
    xml.startElement("q:g", { "q:h": "2" }, "urn:q").element("i").element("q:j").endElement().endElement();
  };
  expect(await text(events)).toBe(
    '<a xmlns="urn:1" xmlns:p="urn:p"><b p:c="1"/><p:d/><e xmlns=""><f/></e>' +
      '<q:g xmlns:q="urn:q" q:h="2"><i/><q:j/></q:g></a>\n',
  );
});

test("a fragment has any content, and a pair of surrogates may be split", async () => {
  const events = (xml) => xml.text("\uD83D").text("\uDE00").element("a").element("b");
  expect(String(await written(events, { fragment: true, encoding: "ascii" }))).toBe("&#x1F600;<a/><b/>");
});

test.each([
  ["UTF-16", "fffe3c00e9002f003e00"],
  ["UTF-16BE", "feff003c00e9002f003e"],
  ["latin1", "3ce92f3e"],
])("gives the bytes of %s", async (encoding, hex) => {
  expect((await written((xml) => xml.element("é"), { encoding, fragment: true })).toString("hex")).toBe(hex);
});

test("a line ending that is split between chunks stays one", async () => {
  const events = (xml) => xml.text("a\r").flush().text("\nb\n");
  expect(await text(events, { method: "text", lineEnding: "\r\n" })).toBe("a\r\nb\r\n");
});

test.each([
  [(xml) => xml.endElement(), "no element is open"],
  [(xml) => xml.startElement("a").endElement("b"), "Cannot end b while a is open"],
  [(xml) => xml.startElement("a").startElement("b"), "while /a/b is open"],
  [(xml) => xml.element("a").element("b"), "only one root"],
  [(xml) => xml.text("x"), "no text outside its root"],
  [(xml) => xml.cdata(""), "no text outside its root"],
  [(xml) => xml.comment("x"), "no root element"],
  [(xml) => xml.element("a").doctype("a"), "before the root"],
  [(xml) => xml.doctype("a", { internalSubset: "<!ENTITY e>" }), "the internal subset"],
  [(xml) => xml.element("a b"), 'the name "a b"'],
  [(xml) => xml.element("a", { "1": "" }), 'the name "1"'],
  [(xml) => xml.element("p:a"), "Declare xmlns:p"],
  [(xml) => xml.startElement(":a", {}, "urn:1"), "a colon is out of place"],
  [(xml) => xml.element("a", { "xmlns:p": "u", "xmlns:q": "u", "p:b": "", "q:b": "" }), "has it twice"],
  [(xml) => xml.processingInstruction("a", "?>"), "contains ?>"],
  [(xml) => xml.element("a", {}, "\uD83D"), "half of a surrogate pair"],
])("refuses %s", async (events, message) => {
  await expect(written(events)).rejects.toMatchObject({
    code: "OZONE_BAD_XML",
    message: expect.stringContaining(message),
  });
});

test.each([
  (xml) => xml.element("a", "text"),
  (xml) => xml.element("a", new Map()),
  (xml) => xml.element("a", { b: {} }),
  (xml) => xml.startElement("a").text(undefined),
  () => new XmlWriter("a.xml"),
  () => new XmlWriter(sink(), { fragment: "yes" }),
])("refuses the argument in %s", async (events) => {
  await expect(written(events)).rejects.toMatchObject({ code: "OZONE_BAD_ARGUMENT" });
});

test("an error destroys the stream, and is thrown from then on", async () => {
  const stream = sink();
  const xml = new XmlWriter(stream).startElement("a");
  expect(() => xml.text("\0")).toThrow("U+0000");
  expect(() => xml.endElement()).toThrow("U+0000");
  await expect(xml.ready()).rejects.toThrow("U+0000");
  expect([stream.destroyed, stream.writableFinished]).toEqual([true, false]);
});

test("ends the stream unless told not to, and takes nothing after that", async () => {
  for (const end of [true, false]) {
    const stream = sink();
    const xml = new XmlWriter(stream, { end, declaration: false }).element("a");
    await xml.end();
    expect([String(stream.bytes()), stream.writableFinished]).toEqual(["<a/>\n", end]);
    expect(() => xml.comment("")).toThrow(expect.objectContaining({ code: "OZONE_CLOSED" }));
  }
});

test.each([undefined, new Error("disk full")])("waits for a slow stream, which answers %s", async (answer) => {
  let release = null;
  const stream = sink((done) => {
    if (release === null) release = done;
    else done();
  });
  const xml = new XmlWriter(stream, { declaration: false }).startElement("a");
  let count = 0;
  const writing = (async () => {
    for (; count < 1000; count++) await xml.text("x".repeat(1000)).ready();
    await xml.endElement().end();
  })();
  for (let turn = 0; turn < 5; turn++) await setImmediate();
  expect(count).toBeLessThan(300);
  release(answer);
  if (answer) await expect(writing).rejects.toBe(answer);
  else expect(await writing.then(() => stream.bytes().length)).toBe(1_000_008);
});

test("looks a bounded way ahead for mixed content", async () => {
  const late = (length) => (xml) => xml.startElement("a").element("b", {}, "x".repeat(length)).text("y").element("c");
  const outline = async (length) =>
    (await text((xml) => late(length)(xml).endElement(), { indent: 1 })).replace(/x+/, "x");
  expect(await outline(LOOK_AHEAD - 100)).toBe("<a><b>x</b>y<c/></a>\n");
  expect(await outline(LOOK_AHEAD)).toBe("<a>\n <b>x</b>y<c/></a>\n");
});
