import fc from "fast-check";
import { ParseOption, XmlDocument } from "libxml2-wasm";
import { expect, test } from "vitest";
import { documentOf } from "./xpath-documents.js";

const pick = fc.constantFrom;
const joined = (item, maxLength, separator = "", minLength = 0) =>
  fc.array(item, { minLength, maxLength }).map((items) => items.join(separator));
const spell = (text, ...holes) =>
  fc.tuple(...holes).map((values) => values.reduce((all, value, at) => all + value + text[at + 1], text[0]));

/** Each # becomes a number of its own, which tells the nodes apart. */
function element(depth) {
  const leaf = pick("t#", "<![CDATA[c#]]>", "<!--#-->", "<?i #?>");
  const content =
    depth === 0 ? joined(leaf, 2) : joined(fc.oneof(leaf, element(depth - 1), element(depth - 1)), 4, "", 2);
  return fc
    .tuple(pick("a", "b", "p:a"), pick("", ' k="1"', ' k="2" p:k="#"', ' xmlns:q="urn:q" k=""'), content)
    .map(([name, attributes, inside]) => `<${name} id="#"${attributes}>${inside}</${name}>`);
}
const documents = spell`<!--#--><r xmlns:p="urn:p">${element(2)}${element(2)}</r>`.map((xml) =>
  xml.replace(/#/g, (_, at) => at),
);

const axis = pick(
  ...["", "", "", "self::", "parent::", "descendant::", "descendant-or-self::", "ancestor::", "ancestor-or-self::"],
  ...["following::", "preceding::", "following-sibling::", "preceding-sibling::"],
);
const nodeTest = pick(
  "a",
  "b",
  "*",
  "*",
  "p:a",
  "p:*",
  "node()",
  "node()",
  "text()",
  "comment()",
  "processing-instruction('i')",
);
const predicate = pick(
  ...["[1]", "[2]", "[last()]", "[@k]", "[@k='1']", "[@k!='1']", "[not(b)]", "[a or @k='']", "[.//b and text()]"],
  ...["[position()<3]", "[last()-1]", "[position()=last()]", "[count(*)>1]", "[count(a|b)]", "[contains(.,'t1')]"],
  ...["[starts-with(@id,'1')]", "[@id>100]", "[following-sibling::*[1]/@k='2']", "[name()='a']", "[../@k=@k]"],
);
const step = spell`${axis}${nodeTest}${joined(predicate, 2)}`;
const path = spell`//${fc.oneof(step, spell`${step}${pick("/", "//")}${step}`)}${pick("", "", "/..", "/@*", "//@k", "/@*[2]")}`;
const expressions = fc.oneof(
  path,
  path,
  spell`${path} | ${path}`,
  spell`(${path})${predicate}`,
  spell`(${path})[2]/..`,
);

test("XPath 1.0 paths select what libxml2 selects, in its order", () => {
  let selected = 0;
  const agrees = (xml, paths) => {
    const ours = documentOf(xml);
    const theirs = XmlDocument.fromString(xml, { option: ParseOption.XML_PARSE_NOCDATA });
    const ask = (expression) => theirs.eval(expression, { p: "urn:p" });
    for (const each of paths) {
      const expected = Array.from({ length: ask(`count(${each})`) }, (_, at) => {
        const node = `(${each})[${at + 1}]`;
        return ask(`concat(name(${node}), ' ', ${node}/@id, ' ', ${node})`);
      });
      expect(ours.query(`(${each}) ! concat(name(), ' ', @id, ' ', .)`), each).toEqual(expected);
      selected += expected.length;
    }
    theirs.dispose();
  };
  const paths = fc.array(expressions, { minLength: 10, maxLength: 10 });
  fc.assert(fc.property(documents, paths, agrees), { seed: 8, numRuns: 15, endOnFailure: true });
  expect(selected).toBeGreaterThan(300);
});
