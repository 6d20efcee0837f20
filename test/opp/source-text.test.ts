import { expect, test } from "vitest";
import { decodeSource } from "../../src/opp/project/source-text.js";

const fromCodePage = (text) => decodeSource(Buffer.from(text, "latin1"), "a.ts");

test.each([
  "// é\nlet a;",
  "let a; // é",
  "/** @author José */\nclass A { /* é */ }",
  "f(1, // é\n 2);",
  "function f() {\n  // é\n}",
])("a code page does no harm in the comment of %j", (text) =>
  expect(fromCodePage(text)).toBe(text.replaceAll("é", "\ufffd")),
);

test.each(['"é"', '"// é"', "`/* é */`", "/é/", "café", "/** @renamedFrom café */ b"])(
  "it is refused in %s",
  (code) => {
    const position = { line: 2, column: code.indexOf("é") + 5 };
    expect(() => fromCodePage(`// é\r\na = ${code};`)).toThrow(expect.objectContaining({ position }));
  },
);

test("a replacement character of the file's own is kept", () => {
  expect(decodeSource(Buffer.from('\ufeff"\ufffd"'), "a.ts")).toBe('"\ufffd"');
});
