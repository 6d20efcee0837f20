/** Sources are edited after `opp` has run. Whole programs under each runner are in test/toolchain. */
import { describe, expect, test } from "vitest";
import { differencesOf } from "../../src/opp/stale/differences.js";
import { outlineOf } from "../../src/stale/outline.js";
import { Workspace } from "./workspace.js";

const KINDS = `export enum Size { Small, Large }
export const TONES = ["warm", "cold"] as const;
export type Tone = (typeof TONES)[number];
export interface Place { street: string; tone: Tone }
export enum Day { Mon, Tue }
export type Unused = string;
`;

const NOTE = `import { OzoneObject } from "ozone-db";
import { type Day, type Place, Size } from "./kinds.js";

/** @value */
export class Money {
  constructor(readonly cents: number) {}
}

export abstract class Entry extends OzoneObject {
  protected rate = 1;
}

export class Note extends Entry {
  text = "a";
  size = Size.Small;
  place?: Place;
  hours: Partial<Record<Day, number>> = {};
  tags: Array<string | number> = [];
  /** @transient */
  memo?: number;
  /**
   * @transient
   */
  gross = (net: number) => {
    return net * this.rate;
  };

  constructor(private owner: string) {
    super();
  }

  read(): string {
    return this.text;
  }

  last: boolean = false;
}
`;

const workspace = new Workspace({
  "tsconfig.json": { compilerOptions: { strict: true, module: "NodeNext", lib: ["ES2020"], types: [] } },
  "src/kinds.ts": KINDS,
  "src/note.ts": NOTE,
});
workspace.generate();
const { classes: registry } = await workspace.load("ozone-generated/classes.ts");
const { origin } = new Function(`return ${/const origin = ([^;]*);/.exec(workspace.generated("classes.ts"))[1]}`)();
const classes = [...registry.classes, ...registry.values].filter(({ name }) => /^(Money|Entry|Note)$/.test(name));

/** Gives whether an outline has changed. */
function edit(from, to) {
  const [kinds, note] = [KINDS, NOTE].map((text) => text.replace(from, () => to));
  expect(kinds + note).not.toBe(KINDS + NOTE);
  workspace.write({ "src/kinds.ts": kinds, "src/note.ts": note });
  return Object.entries({ "../kinds.ts": kinds, "../note.ts": note }).some(
    ([path, text]) => outlineOf(text, origin.files[path].names) !== origin.files[path].outline,
  );
}

const differences = () => differencesOf({ out: workspace.path("src/ozone-generated"), origin, classes });

test.each([
  ['text = "a"', 'body = "a"', ["Note.text is gone", "Note.body is new"]],
  ["private owner", "owner", ["Note.owner is gone"]],
  ["rate = 1", "rate = 2", ["Entry.rate has another initializer"]],
  ["net * this.rate", "net + this.rate", ["Note.gross has another initializer"]],
  ["cents: number", "cents: bigint", ["Money.cents has another type"]],
  ["last: boolean", "last?: boolean", ["Note.last is now optional"]],
  ["last: boolean", "private last: boolean", ["Note.last is now private"]],
  ["/** @transient */", "", ["Note.memo is no longer @transient"]],
  ["size =", "/** @renamedFrom bulk */ size =", ["Note.size has another @renamedFrom"]],
  ["extends Entry", "extends OzoneObject", ["Note has another base class"]],
  ["/** @value */", "", ["Money is no longer a stored class"]],
  ["Small, Large", "Small, Medium, Large", ["Note.size has another type"]],
  ["Mon, Tue", "Tue, Mon", ["Note.hours has another type"]],
  ['"cold"', '"cool"', ["Note.place has another type"]],
  ["last: boolean = false;", "last = false; added = () => 1;", ["Note.added is new"]],
  ["memo?: number;", "memo?: number; #count = 0; static #all = 0;", ["Note.#count is new"]],
])("%s becoming %s is a difference", (from, to, expected) => {
  expect(edit(from, to)).toBe(true);
  expect(differences()).toEqual(expected);
});

test.each([
  ["Array<string | number>", "(number | string)[]"],
  ['text = "a"', "readonly text: string = (`a`)"],
  ["place?: Place", 'place?: import("not-installed").Place'],
])("%s becoming %s is a doubt, but no difference", (from, to) => {
  expect(edit(from, to)).toBe(true);
  expect(differences()).toEqual([]);
});

describe("no outline changes", () => {
  test.each([
    `return \`}\${this.text + \`\${"{"}\`}\`;`,
    "return /[}/\"']/.test(this.text) ? \"}\" : '{';",
    "const half = this.rate! / 2; /* } */ return String(half / 2); // {",
    "class Note { /** @transient */ text = 1 } return '';",
  ])("with the body %s", (body) => {
    expect(edit("return this.text;", body)).toBe(false);
  });

  test.each([
    "private pick<T extends { a: 1 } = { a: 1 }>(x: T): { a: T } { return { a: x } }",
    "*[Symbol.iterator]() { yield 1 } [Symbol.toPrimitive]() { return 1 }",
    "static count = 0; static { Note.count++ }",
    "get half(): number\n{\nreturn 1\n}\nset half(_) {}",
    "as(): Array<{ a: 1 }> { return [] }",
  ])("with the member %s", (member) => {
    expect(edit("read(): string {", `${member}\nread(): string {`)).toBe(false);
    expect(edit(/boolean = false;/, `boolean = false\n${member}`)).toBe(false);
  });

  test.each([
    ["no semicolons", /;$/gm, ""],
    ["single quotes", /"/g, "'"],
    ["CRLF", /\n/g, "\r\n"],
    ["CR", /\n/g, "\r"],
    ["one line", /\n\s*/g, " "],
    ["a byte-order mark", /^/, "\uFEFF"],
    ["comments", "/** @transient */", "// @renamedFrom no\n/**\n * Isn't stored.\n * @transient\n */"],
    ["a wrapped union", "<string | number>", "<\n| string\n| number\n>"],
    ["a trailing comma", "(private owner: string)", "(\nprivate owner: string,\n)"],
    ["a type that no field has", "Unused = string", "Unused = number"],
  ])("with %s", (_, from, to) => {
    expect(edit(from, to)).toBe(false);
  });
});

test("--check overlooks how opp was called and how a type is spelled", () => {
  edit("Array<string | number>", "(string | number)[]");
  expect(workspace.generate({ check: true, paths: [workspace.path("src/note.ts")] }).changed).toEqual([]);
});
