import { describe, expect, test } from "vitest";
import * as s from "../../src/descriptor/schema.js";
import { loadArgumentChecker } from "../../src/runtime/engine/arguments/checker.js";
import { enumOf, number, object, string, tree, tuple, union } from "./samples.js";

class Money {
  constructor(
    public cents: unknown,
    public next?: unknown,
  ) {}
  get euros() {
    return this.cents / 100;
  }
}
const moneyFields = [
  { name: "cents", schema: number },
  { name: "next", schema: s.valueClassSchema("Money"), optional: true },
  { name: "cache", schema: string, transient: true },
];
const load = () => {
  throw new Error("a database object was loaded");
};
const account = new Proxy({}, { get: load, has: load, ownKeys: load, getOwnPropertyDescriptor: load });
const checker = await loadArgumentChecker(
  (value, name) =>
    value === account ? ["Account", "OzoneObject"].includes(name) : name === "Money" && value instanceof Money,
  (value) => (value instanceof Money ? moneyFields : undefined),
);

function refusal(signatures, ...args) {
  try {
    return checker.compile("Bank.pay", signatures)(args);
  } catch (error) {
    if (error.code !== "OZONE_BAD_ARGUMENT") throw error;
    return error.message;
  }
}
const problem = (schema, value) => refusal([[{ name: "x", schema }]], value);
const sparse = (length, items) => Object.assign(new Array(length), items);

test.each([
  ["number", number, [0, -0, Number.NaN, Infinity], ["1", 1n, null, undefined]],
  ["never", s.neverSchema(), [], [undefined, 0]],
  ["{}", s.nonNullishSchema(), [0, "", [], account], [null, undefined]],
  ["literals", union(s.literalSchema(0), s.literalSchema(2n), s.nullSchema()), [0, -0, 2n, null], [2, 0n, undefined]],
  ["enum", enumOf({ Red: 0, Green: "g" }), [0, "g"], [1, "Red"]],
  ["flags", enumOf({ A: 1, B: 2 }, { open: true }), [3], ["A"]],
  ["array", s.arraySchema(number), [[], sparse(3, { 1: 1 })], [[undefined], sparse(3, { 2: "" }), { length: 0 }]],
  [
    "tuple",
    tuple(string, { schema: number, optional: true }),
    [["a"], ["a", undefined], ["a", 1]],
    [[], ["a", 1, 2], sparse(1, {})],
  ],
  [
    "rest",
    tuple(string, { schema: number, rest: true }, string),
    [
      ["a", "b"],
      ["a", 1, 2, "b"],
    ],
    [["a"], ["a", 1], ["a", "b", "c"]],
  ],
  [
    "object",
    object({ "a?": number }),
    [{}, { a: undefined, b: "" }, Object.create(null)],
    [{ a: null }, [], new Date(), new Map(), null],
  ],
  ["undefined property", object({ a: union(number, s.undefinedSchema()) }), [{}, { a: undefined }], [{ a: "" }]],
  [
    "inherited names",
    object({ "constructor?": string, "__proto__?": number }),
    [{}],
    [{ constructor: 1 }, JSON.parse('{"__proto__":""}')],
  ],
  ["index", object({}, { string: number }), [{ a: 1 }], [{ a: "" }, JSON.parse('{"__proto__":""}')]],
  ["number index", object({}, { number: string }), [{ 1: "", a: 1 }], [{ 1.5: 1 }]],
  ["interface", object({ euros: number }), [new Money(1)], [{}, new Money("1")]],
  ["Date", s.dateSchema(), [new Date(Number.NaN)], ["2020", /a/]],
  ["RegExp", s.regExpSchema(), [/a/], ["a"]],
  ["Map", s.mapSchema(string, number), [new Map([["a", 1]])], [new Map([[1, 1]]), new Map([["a", ""]]), {}]],
  ["Set", s.setSchema(number), [new Set([1])], [new Set([""]), [1]]],
  ["Uint8Array", s.binarySchema("Uint8Array"), [Buffer.of(), Uint8Array.of()], [Int8Array.of()]],
  ["Buffer", s.binarySchema("Buffer"), [Buffer.of()], [Uint8Array.of()]],
  ["Float64Array", s.binarySchema("Float64Array"), [Float64Array.of()], [Float32Array.of()]],
  ["reference", s.referenceSchema("Account", [number]), [account], [{}, new Money(1), null]],
  ["value class", s.valueClassSchema("Money"), [new Money(1)], [{ cents: 1 }, new Money(1, new Money(""))]],
])("%s", (_, schema, good, bad) => {
  expect(good.map((value) => problem(schema, value))).toEqual(good.map(() => undefined));
  for (const value of bad) expect(problem(schema, value)).toContain("Bank.pay: argument x");
  if (!good.includes(account)) expect(problem(schema, account)).toContain("a database object");
});

describe("messages", () => {
  const shape = union(
    object({ kind: s.literalSchema("circle"), radius: number }),
    object({ kind: s.literalSchema("square"), side: number }),
  );
  test.each([
    [number, "5", 'x must be number, but is the string "5"'],
    [
      object({ "a b": s.arraySchema(object({ c: string })) }),
      { "a b": [{ c: "" }, {}] },
      'x["a b"][1].c must be string, but is undefined',
    ],
    [s.mapSchema(string, s.dateSchema()), new Map([["k", []]]), 'x.get("k") must be Date, but is an array of length 0'],
    [s.referenceSchema("Bank"), account, "x must be Bank, but is a database object of another class"],
    [shape, { kind: "square", side: 1n }, "x.side must be number, but is the bigint 1n"],
    [shape, { kind: "oval" }, 'x.kind must be "circle" | "square", but is the string "oval"'],
  ])("name the path, what was expected and what came: %#", (schema, value, message) => {
    expect(problem(schema, value)).toBe(`Bank.pay: argument ${message}.`);
  });
});

describe("signatures", () => {
  const [to, note] = [
    { name: "to", schema: string },
    { name: "note", schema: string, optional: true },
  ];

  test("the number of arguments", () => {
    expect(refusal([[to, note]], "a")).toBeUndefined();
    expect(refusal([[to, note]], "a", undefined)).toBeUndefined();
    expect(refusal([[to, note]])).toBe(
      "Bank.pay: too few arguments, to is missing (got 0). It takes (to: string, note?: string).",
    );
    expect(refusal([[to, note]], "a", "b", "c")).toContain("too many arguments (got 3)");
    expect(refusal([])).toContain("cannot be called from outside");
  });

  test("a rest parameter", () => {
    const signatures = [[to, { name: "amounts", schema: s.arraySchema(number), rest: true }]];
    expect(refusal(signatures, "a")).toBeUndefined();
    expect(refusal(signatures, "a", 1, "2")).toContain("amounts[1] must be number");
  });

  test("overloads", () => {
    const signatures = [
      [to, to],
      [{ name: "id", schema: number }, note],
    ];
    expect(refusal(signatures, 1)).toBeUndefined();
    expect(refusal(signatures, 1, 2)).toContain("argument note must be string");
    expect(refusal(signatures)).toContain("no overload takes 0 arguments");
  });
});

describe("ends quickly on", () => {
  test("a dense cycle", () => {
    const nodes = Array.from({ length: 40 }, () => ({ value: 1, children: [] }));
    for (const node of nodes) node.children.push(...nodes);
    expect(problem(tree(number), nodes[0])).toBeUndefined();
    nodes[39].value = "";
    expect(problem(tree(number), nodes[0])).toContain(".value must be number");
  });

  test("a cycle of value-class instances", () => {
    const money = new Money(1);
    money.next = money;
    expect(problem(s.valueClassSchema("Money"), money)).toBeUndefined();
  });

  test("a cycle whose first reading was wrong", () => {
    const node = s.definitionRef("Node");
    const definitions = new Map([["Node", object({ next: node, value: number })]]);
    const bad = { value: "" };
    bad.next = { value: 1, next: bad };
    const schema = s.withDefinitions(tuple(union(node, object({ value: string })), node), definitions);
    expect(problem(schema, [bad, bad.next])).toContain("x[1].next.value must be number");
  });

  test("the longest sparse array", () => {
    expect(problem(s.arraySchema(number), sparse(2 ** 32 - 1, { 5: 1 }))).toBeUndefined();
    expect(problem(s.arraySchema(number), sparse(2 ** 32 - 1, { 4000000000: "" }))).toContain("x[4000000000]");
  });

  test("much sharing", () => {
    const fill = (item) => new Array(5000).fill(item);
    expect(problem(s.arraySchema(s.arraySchema(s.arraySchema(number))), fill(fill(fill(1))))).toBeUndefined();
  });
});

describe("a chain far longer than the stack", () => {
  const chain = (end) => Array.from({ length: 30_000 }).reduce((next) => ({ next }), end);
  const link = s.definitionRef("Link");
  const definitions = new Map([["Link", union(object({ next: link }), s.nullSchema())]]);

  test("is checked to its end", () => {
    const schema = s.withDefinitions(link, definitions);
    expect(problem(schema, chain(null))).toBeUndefined();
    expect(problem(schema, chain(7))).toMatch(/x\.next.{150,200}\.next must be .*, but is the number 7/);
  });

  test("may fail one member of a union and fit another", () => {
    const schema = s.withDefinitions(union(link, object({ "note?": string })), definitions);
    expect(problem(schema, chain(7))).toBeUndefined();
    expect(problem(schema, { ...chain(7), note: 1 })).toBeDefined();
  });
});
