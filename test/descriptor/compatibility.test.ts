import fc from "fast-check";
import { expect, test } from "vitest";
import { schemaAccepts } from "../../src/descriptor/compatibility.js";
import * as s from "../../src/descriptor/schema.js";
import { loadArgumentChecker } from "../../src/runtime/engine/arguments/checker.js";
import { boolean, enumOf, number, object, recursive, schemas, string, tree, tuple, union } from "./samples.js";

const accepts = (current, stored) =>
  schemaAccepts(current, stored, (now, before) => now === before || (now === "Account" && before === "Savings"));
const either = union(number, string);
const list = (item) => s.referenceSchema("OzoneList", [item]);
const rest = (schema) => ({ schema, rest: true });

test.each([
  ["a union", number, either],
  ["any", either, s.anySchema()],
  ["from never", s.neverSchema(), number],
  ["a literal", s.literalSchema("a"), string],
  ["a bigint literal", s.literalSchema(1n), s.bigintSchema()],
  ["a truth value", s.literalSchema(true), boolean],
  ["a new enum member", enumOf({ Red: 0 }), enumOf({ Red: 0, Green: 1 })],
  ["an enum to number", enumOf({ Red: 0 }), number],
  ["a new flag", enumOf({ A: 1 }, { open: true }), enumOf({ A: 1, B: 2 }, { open: true })],
  ["items", s.arraySchema(number), s.arraySchema(either)],
  ["a tuple to an array", tuple(number, string), s.arraySchema(either)],
  ["an optional element", tuple(number), tuple(number, { schema: string, optional: true })],
  ["a last element", tuple(rest(number), string), tuple(rest(number), either)],
  ["a property made optional", object({ a: number }), object({ "a?": number })],
  ["a dropped property", object({ a: number, b: string }), object({ a: number })],
  ["an index signature", object({}, { string: number }), object({}, { string: either })],
  ["properties to an index signature", object({ a: number }), object({}, { string: number })],
  ["map keys", s.mapSchema(number, string), s.mapSchema(either, string)],
  ["set values", s.setSchema(number), s.setSchema(either)],
  ["Buffer", s.binarySchema("Buffer"), s.binarySchema("Uint8Array")],
  ["a base class", s.referenceSchema("Savings"), s.referenceSchema("Account")],
  ["any reference", list(number), s.referenceSchema("OzoneObject")],
  ["a type argument", list(number), list(either)],
  ["object", s.valueClassSchema("Money"), s.nonPrimitiveSchema()],
  ["a recursive type", tree(number), tree(either)],
])("widening is accepted and narrowing is not: %s", (_, narrow, wide) => {
  expect([accepts(wide, narrow), accepts(narrow, wide)]).toEqual([true, false]);
});

test.each([
  ["a reordered enum", enumOf({ Red: 0, Green: 1 }), enumOf({ Green: 0, Red: 1 })],
  ["a reordered enum beside number", union(enumOf({ A: 0, B: 1 }), number), union(enumOf({ B: 0, A: 1 }), number)],
  ["a replaced enum member", enumOf({ Red: 0 }), enumOf({ Blue: 0 })],
  ["a moved flag", enumOf({ A: 1 }, { open: true }), enumOf({ A: 2 }, { open: true })],
  ["a class of the other kind", s.valueClassSchema("Account"), s.referenceSchema("Account")],
  ["a property against an index signature", object({}, { string: number }), object({ "a?": string })],
  ["an element that moved", tuple(string, rest(number)), tuple(rest(number), string)],
])("breaks both ways: %s", (_, a, b) => {
  expect([accepts(a, b), accepts(b, a)]).toEqual([false, false]);
});

test.each([
  ["an optional property", object({ a: number }), object({ a: number, "constructor?": string })],
  ["a renamed member of a string enum", enumOf({ Red: "r" }), enumOf({ Crimson: "r" })],
  ["a renamed recursive type", recursive("A", s.arraySchema), recursive("B", (b) => s.arraySchema(s.arraySchema(b)))],
])("is safe both ways: %s", (_, a, b) => {
  expect([accepts(a, b), accepts(b, a)]).toEqual([true, true]);
});

test("every schema accepts itself", () => {
  fc.assert(
    fc.property(schemas(fc.constantFrom("a", "b")), (schema) => accepts(schema, structuredClone(schema))),
    { seed: 2, numRuns: 500 },
  );
});

test("when a schema accepts another, it takes the other's values", async () => {
  const checker = await loadArgumentChecker(() => false);
  const leaves = [undefined, null, 0, 2.5, "a", "z", true, 1n, 2n, new Date(), Buffer.of()];
  const values = [...leaves, [], {}, new Set(), ...leaves.flatMap((x) => [[x], [x, "a"], [0, x], new Set([x])])];
  const samples = fc.sample(schemas(fc.constantFrom("a", "b")), { seed: 3, numRuns: 150 }).map((schema) => {
    const check = checker.compile("f", [[{ name: "x", schema }]]);
    const fits = (value) => {
      try {
        check([value]);
        return true;
      } catch {
        return false;
      }
    };
    return { schema, members: values.filter(fits) };
  });
  const pairs = samples.flatMap((now) =>
    samples.filter((old) => accepts(now.schema, old.schema)).map((old) => [now, old]),
  );
  expect(pairs.length).toBeGreaterThan(500);
  expect(pairs.filter(([now, old]) => old.members.some((value) => !now.members.includes(value)))).toEqual([]);
});
