import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { UserError } from "../../src/errors.js";
import { StoredInstance } from "../../src/runtime/catalog/index.js";
import { Reference } from "../../src/runtime/codec/index.js";
import { snapshotOf } from "./samples.js";
import { dump, restored } from "./support.js";

const money = Object.assign(new StoredInstance(2), { fields: { cents: 5 } });
const original = snapshotOf(
  [
    ["é😀\ufffd", new Reference(17, 1)],
    [42, [money, true, new Reference(16, 1)]],
  ],
  ["one", "two"],
);
const DUMPS = { xml: dump(original, "xml"), json: dump(original, "json") };

const refusalOf = (content) =>
  restored(content).then(
    () => "accepted",
    (error) => (error instanceof UserError ? error.message : error),
  );

describe.each(["xml", "json"])("%s", (format) => {
  const text = DUMPS[format];
  test.each([
    ["a BOM", `\ufeff${text}`],
    ["CR alone", text.replaceAll("\n", "\r")],
    ["blank lines and no last line end", text.replaceAll("\n", "\n\n").trimEnd()],
    ["UTF-16LE and CRLF", iconv.encode(text.replaceAll("\n", "\r\n"), "utf16le", { addBOM: true })],
    ["UTF-16BE with no BOM", iconv.encode(text, "utf16be")],
    ["UTF-32", iconv.encode(text, "utf32le", { addBOM: true })],
    ["gzip", gzipSync(text)],
    ["gzip around UTF-16", gzipSync(iconv.encode(text, "utf16le", { addBOM: true }))],
  ])("restores the same with %s, wherever the pieces end", async (_, content) => {
    for (const size of [7, 65536]) expect(dump((await restored(content, size)).snapshot(), format)).toBe(text);
  });

  test("is refused wherever it is cut", async () => {
    const bytes = Buffer.from(text.trimEnd());
    for (let length = bytes.length - 1; length >= 0; length -= length > bytes.length - 80 ? 1 : 47) {
      expect(await refusalOf(bytes.subarray(0, length))).toMatch(/^dump:\d+: .*(truncated|empty|not valid UTF-8)/);
    }
    expect(await refusalOf(gzipSync(text).subarray(0, -4))).toMatch(/gzip data is truncated/);
  });

  test("with any character lost is restored or refused, and never crashes", async () => {
    for (let at = text.search(/<ozone-dump |^\{/); at < text.length; at += 11) {
      expect(await refusalOf(text.slice(0, at) + text.slice(at + 1))).toMatch(/^accepted$|^dump:\d+: /);
    }
  });

  test("saved in a code page is refused at the line", async () => {
    const line = text.slice(0, text.indexOf("é")).split("\n").length;
    expect(await refusalOf(iconv.encode(text, "latin1"))).toMatch(`dump:${line}: The bytes here are not valid UTF-8`);
  });
});

test.each([
  ["json", '"version":1,"nextId"', '"version":2,"nextId"', /version 2, from a newer release/],
  ["xml", '<ozone-dump version="1"', '<ozone-dump version="2"><novel/><x', /version 2, from a newer release/],
  ["json", '"catalogFormat":1', '"catalogFormat":99', /newer release/],
  ["json", '"nextId":2147483648', '"nextId":"x"', /nextId is "x"/],
  ["json", '"kind":"value"', '"kind":"other"', /malformed "kind"/],
  ["json", '"name":"$second"', '"name":"first"', /two fields with one name/],
  ["json", '"name":"two"', '"name":"one"', /"one" is given twice/],
  ["json", '"name":"two","id":"o16"', '"name":"two","id":"o99"', /o99, which the dump lacks/],
  ["json", '"id":"o17"', '"id":"o16"', /second object o16/],
  ["json", '"id":"o17"', '"id":"o2"', /out of range/],
  ["json", '"$ref":"o16","class":"Box"', '"$ref":"o16","class":"Bix"', /"Bix", which the dump does not declare/],
  ["json", '"$ref":"o16","class":"Box"', '"$ref":"o16","class":"Money","classId":3', /but it is of class Box/],
  ["json", '"$ref":"o16"', '"$ref":"o99999999999"', /out of range/],
  ["json", '"first":42,', "", /lacks the field "first"/],
  ["json", '"first":42', '"first":42,"third":1', /"third", which its layout lacks/],
  ["json", '"first":42', '"first":{"$date":"soon"}', /\$date is malformed/],
  ["json", '"first":42', '"first":4 2', /not JSON/],
  ["json", '{"cents":5}', '{"pence":5}', /no field "pence"/],
  ["json", '"objects":2', '"objects":3', /counts 3 objects, but the dump holds 2/],
  ["xml", "<number>42<", "<number>4,2<", /"4,2" is not a number/],
  ["xml", "<number>42</number>", "<numeral>42</numeral>", /<numeral> is not an element/],
  ["xml", "<number>42</number>", "42", /"42" does not belong in <field>/],
  ["xml", "<number>42</number>", "<null/><null/>", /must hold one value/],
  ["xml", "<number>42</number>", "<number>42</string>", /not well-formed/],
  ["xml", "<boolean>true", "<boolean>yes", /neither true nor false/],
  ["xml", '<object id="o17"', "<object", /lacks the attribute id/],
])("%s with %s as %s is refused with the line and the cause", async (format, from, to, cause) => {
  const text = DUMPS[format];
  const message = await refusalOf(text.replace(from, () => to));
  expect(message).toMatch(cause);
  expect(message).toMatch(`dump:${text.slice(0, text.indexOf(from)).split("\n").length}: `);
});

test.each([
  ["hello", /not an Ozone dump/],
  ["<html/>", /not an Ozone dump/],
  ['{"a":1}\n', /not an Ozone dump/],
  [" \n", /empty/],
  [DUMPS.json + DUMPS.json, /follows the end/],
  [DUMPS.json.replace('"$ref":"o17","class":"Box"', '"$ref":"o17","class":"Money","classId":3'), /earlier name or ref/],
])("other files are refused: %#", async (content, cause) => {
  expect(await refusalOf(content)).toMatch(cause);
});
