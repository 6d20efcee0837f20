// Each case makes the edit that a diagnostic advises. Then `opp` and the compiler must have nothing more to say.
import { renameSync, rmSync } from "node:fs";
import { basename, dirname } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { CODES } from "../../src/opp/diagnostics.js";
import type { Diagnostic } from "../../src/opp/index.js";
import { classSource, STRICTEST, Workspace } from "../opp/workspace.js";

type Files = Record<string, string>;
/** `a.ts` imports Ozone's classes by itself. In a name, `_` after a capital becomes the number of the case. */
type Case = [code: string, advice: string, before: Files, after: Files];

const OZONE = 'import { OzoneBlob, OzoneObject } from "ozone-db";\n';
const V = "/** @value */ export";
const owner = (members: string) => `export class A_ extends OzoneObject { ${members} }`;
const edit = (code: string, advice: string, files: Files | string, ...pairs: string[]): Case => {
  const before = typeof files === "string" ? { a: files } : files;
  const change = (text: string) =>
    pairs.reduce((now, old, at) => (at % 2 ? now : now.replace(old, () => pairs[at + 1] as string)), text);
  return [code, advice, before, Object.fromEntries(Object.entries(before).map(([name, text]) => [name, change(text)]))];
};
const member = (code: string, advice: string, before: string, after: string) =>
  edit(code, advice, owner(before), before, after);
const holding = (plain: string, more: Files = {}) => ({
  a: `import type { P_ } from "./p.js"; ${owner("held?: P_")}`,
  p: plain,
  ...more,
});
const TAG = ["export class B_", `${V} class B_`];
const MAP = "export class P_ extends Map<string, number> {}";
const CODEC = `import { defineCodec } from "ozone-db"; ${MAP}
  /** @codec */ export const C_ = defineCodec({ name: "C_", class: P_, encode: (map) => [...map], decode: (all) => new P_(all) });`;
const DECORATOR = "function seen(..._: unknown[]): void {}";
const BARREL = {
  index: 'export * from "./b.js"; export * from "./g.js"; export * from "./p.js"; export * from "./a.js";',
  b: `${V} class B_ {}`,
};
const B_BESIDE_OWNER = `import type { P_ } from "./p.js"; ${V} class B_ {} ${owner("held?: P_")}`;

const CASES: Case[] = [
  edit("OPP101", 'Write "export class A_"', "class A_ extends OzoneObject {}", "class", "export class"),
  edit(
    "OPP101",
    "at the top level",
    `export function f() { class A_ extends OzoneObject {} }`,
    "function f() { ",
    "",
    "{} }",
    "{}",
  ),
  edit("OPP102", "Rename one", { a: owner(""), b: `${V} class A_ {}` }, "A_ {}", "B_ {}"),
  edit("OPP102", "Rename it", "export class OzoneList extends OzoneObject {}", "OzoneList", "A_"),
  edit("OPP102", "Rename it", "export class $A_ extends OzoneObject {}", "$", ""),
  edit("OPP103", "export class Name", "export default class extends OzoneObject {}", "default class", "class A_"),
  edit(
    "OPP103",
    "export class Name",
    "export const A_ = class extends OzoneObject {};",
    "const A_ = class",
    "class A_",
  ),
  edit(
    "OPP103",
    "Extend a declared class",
    "const mix = <T extends new (...all: any[]) => object>(base: T) => class extends base { n = 1 }; export class B_ extends OzoneObject {} export class A_ extends mix(B_) {}",
    "mix(B_)",
    "B_",
  ),
  edit(
    "OPP103",
    "hold the node in a field",
    'import { Element } from "ozone-db/xml"; export class A_ extends Element {}',
    "Element {}",
    "OzoneObject { node?: Element }",
  ),
  edit(
    "OPP103",
    "Keep its data in fields",
    holding(`${V} class P_ extends Set<string> {}`),
    "extends Set<string> {}",
    "{ all = new Set<string>() }",
  ),
  edit(
    "OPP103",
    "Tag the base class B_",
    holding(`export class B_ {} export class C_ extends B_ {} ${V} class P_ extends C_ {}`),
    ...TAG,
  ),
  edit("OPP103", "do not extend it", holding(`export class B_ {} ${V} class P_ extends B_ {}`), " extends B_", ""),
  edit(
    "OPP103",
    "Have B_ keep its data in fields instead of extending Map, and then tag it @value",
    holding(`export class B_ extends Map<string, number> {} ${V} class P_ extends B_ {}`),
    ...TAG,
    "extends Map<string, number> {}",
    "{ all = new Map<string, number>() }",
  ),
  [
    "OPP104",
    "Move it to a module of its own",
    { a: `${V} class P_ {} ${owner("held?: P_")}` },
    holding(`${V} class P_ {}`),
  ],
  edit(
    "OPP104",
    'use "import type" for "./a.js"',
    holding(`import { A_ } from "./a.js"; ${V} class P_ { a?: A_ }`),
    "import { A_",
    "import type { A_",
  ),
  edit(
    "OPP104",
    "Move the code that uses A_ out of",
    holding(`import { A_ } from "./a.js"; ${V} class P_ { a?: A_; make() { return new A_(); } }`),
    "import { A_",
    "import type { A_",
    "make() { return new A_(); }",
    "",
  ),
  edit(
    "OPP104",
    'Move the line that loads "./a.js"',
    holding(`import "./a.js"; ${V} class P_ {}`),
    'import "./a.js";',
    "",
  ),
  [
    "OPP104",
    "Move B_ to a module of its own",
    { a: B_BESIDE_OWNER, p: 'import { B_ } from "./a.js"; export class P_ extends B_ {}' },
    holding('import { B_ } from "./b.js"; export class P_ extends B_ {}', { b: `${V} class B_ {}` }),
  ],
  ...["import B_ straight from", "g.ts, import B_ straight from"].map((advice) =>
    edit(
      "OPP104",
      advice,
      holding(
        'import { B_ } from "./index.js"; import { g } from "./g.js"; export class P_ extends B_ { g() { g(); } }',
        {
          ...BARREL,
          g: 'import { B_ } from "./index.js"; export const g = () => new B_();',
        },
      ),
      "./index.js",
      "./b.js",
    ),
  ),
  edit(
    "OPP105",
    "tag it /** @value */",
    { a: `import { B_ } from "./b.js"; ${owner("f() { throw new B_(); }")}`, b: "export class B_ extends Error {}" },
    ...TAG,
  ),
  ["OPP106", "@codec", holding(CODEC.replace("/** @codec */", "")), holding(CODEC)],
  ["OPP301", "give P_ a codec", holding(MAP), holding(CODEC)],
  member("OPP201", "pass the result in", "async load() { return await 1; }", "load(result: number) { return result; }"),
  member("OPP202", "Return an array", "*all() { yield 1; }", "all() { return [1]; }"),
  member("OPP202", "tag it @databaseOnly", "*all() { yield 1; }", "/** @databaseOnly */ *all() { yield 1; }"),
  member("OPP203", "private n", "#n = 0;", "private n = 0;"),
  member("OPP203", "private _n", "#n = 0; get n() { return this.#n; }", "private _n = 0; get n() { return this._n; }"),
  member("OPP203", "private _database", "#database = 0;", "private _database = 0;"),
  member("OPP203", 'Remove "accessor"', "accessor n = 0;", "n = 0;"),
  member("OPP204", "Rename it", "toJSON() { return 1; }", "toData() { return 1; }"),
  edit("OPP204", "Rename it", "export class A_ extends OzoneBlob { size = 0; }", "size", "bytes"),
  edit(
    "OPP205",
    "static schemaVersion = 2",
    "export class B_ extends OzoneObject { static schemaVersion = Date.now(); } export class A_ extends B_ { static override schemaVersion = 3; }",
    "Date.now()",
    "2",
  ),
  member("OPP205", "@renamedFrom oldName", "/** @renamedFrom */ n = 1;", "/** @renamedFrom oldName */ n = 1;"),
  member("OPP205", "Remove one", "/** @readonly @update */ n() {}", "/** @update */ n() {}"),
  member("OPP205", "in a doc comment", "/* @transient */ n = 0;", "/** @transient */ n = 0;"),
  edit("OPP205", "Remove the tag", `${V} class A_ extends OzoneObject {}`, V, "export"),
  edit("OPP205", "or the base class", `${V} class A_ extends OzoneObject {}`, "extends OzoneObject", ""),
  edit("OPP205", "remove the tag", holding(`${V} class P_ { /** @databaseOnly */ n = 0; }`), "@databaseOnly", ""),
  edit(
    "OPP205",
    "Tag that one instead",
    "export class B_ extends OzoneObject { n() {} } export class A_ extends B_ { /** @databaseOnly */ override n() {} }",
    "/** @databaseOnly */",
    "",
    "n()",
    "/** @databaseOnly */ n()",
  ),
  edit(
    "OPP206",
    "call the function after the class",
    `${DECORATOR} @seen ${owner("")}`,
    "@seen",
    "",
    "{  }",
    "{} seen(A_);",
  ),
  edit("OPP206", "in a method or a setter", `${DECORATOR} ${owner("@seen n = 0;")}`, "@seen", "see() { seen(); }"),
  member("OPP207", "Map or Record", "[key: string]: unknown;", "entries: Record<string, unknown> = {};"),
  edit("OPP207", "Declare it in the class", `${owner("")} export interface A_ { n: number }`, "{  }", "{ n = 0; }"),
  member(
    "OPP208",
    "Assign it in onActivate()",
    "n = 1; /** @transient */ twice = this.n * 2;",
    "n = 1; /** @transient */ twice = this.n * 2; override onActivate() { this.twice = this.n * 2; }",
  ),
  member(
    "OPP208",
    "a getter",
    "constructor(/** @transient */ readonly n: number) { super(); }",
    "get n() { return 1; }",
  ),
  member(
    "OPP208",
    "a getter",
    "/** @transient */ n: number; constructor() { super(); this.n = 1; }",
    "get n() { return 1; }",
  ),
  edit(
    "OPP208",
    "make it optional and fill it on first use",
    holding(`${V} class P_ { /** @transient */ memo = [1]; }`),
    "memo = [1];",
    "memo?: number[]; all() { return (this.memo ??= [1]); }",
  ),
  member("OPP301", "Write it as a method", "f = () => 1;", "f() { return 1; }"),
  member("OPP301", "Write it as a synchronous method", "f = async () => 1;", "f() { return 1; }"),
  member(
    "OPP301",
    "@transient",
    "private n = 1; f = () => this.n;",
    "private n = 1; /** @transient */ f = () => this.n;",
  ),
  member("OPP301", "@transient", "weak = new WeakSet();", "/** @transient */ weak = new WeakSet();"),
  member("OPP301", "Use a string", "key?: symbol;", "key?: string;"),
  member("OPP301", "a plain name", "[Symbol.toStringTag] = 'a';", "tag = 'a';"),
  edit("OPP301", "Tag P_ @value", holding("export class P_ {}"), "export class P_", `${V} class P_`),
  edit(
    "OPP301",
    "have it extend OzoneObject",
    holding("export class P_ {}"),
    "export class P_",
    `${OZONE} export class P_ extends OzoneObject`,
  ),
  edit("OPP301", "Tag the base class B_ @value", holding("export class B_ {} export class P_ extends B_ {}"), ...TAG),
  edit(
    "OPP301",
    "Have P_ keep its data in fields instead of extending Map, and then tag it @value",
    holding(MAP),
    MAP,
    `${V} class P_ { all = new Map<string, number>() }`,
  ),
  edit(
    "OPP301",
    "Tag what implements it @value (B_)",
    holding("export interface P_ { ring(): void } export class B_ implements P_ { ring() {} }"),
    ...TAG,
  ),
  edit(
    "OPP301",
    "Spread it into an array",
    `import type { Element } from "ozone-db/xml"; ${owner("all = (undefined as Element | undefined)?.childNodes;")}`,
    "all = (",
    "all = [...(",
    "childNodes;",
    "childNodes ?? []];",
  ),
  member("OPP302", "@databaseOnly", "each(f: () => void) {}", "/** @databaseOnly */ each(f: () => void) {}"),
  member(
    "OPP302",
    "@databaseOnly",
    "constructor(f: () => void) { super(); }",
    "/** @databaseOnly */ constructor(f: () => void) { super(); }",
  ),
  member(
    "OPP302",
    "@databaseOnly",
    "get keys() { return [1].keys(); }",
    "/** @databaseOnly */ get keys() { return [1].keys(); }",
  ),
  member("OPP302", "Use plain data", "keys() { return [1].keys(); }", "keys() { return [...[1].keys()]; }"),
  edit(
    "OPP303",
    "Correct the import",
    { ...holding(`${V} class P_ {}`), a: `import type { P_ } from "./q.js"; ${owner("held?: P_")}` },
    "q.js",
    "p.js",
  ),
  edit(
    "OPP303",
    "Correct the import",
    { a: 'import { B_ } from "./q.js"; export class A_ extends B_ {}', b: classSource("B_") },
    "q.js",
    "b.js",
  ),
];

const numbered = (text: string, index: number) => text.replace(/(?<=[A-Z])_/g, String(index));
const sourcesOf = (side: 2 | 3) =>
  Object.fromEntries(
    CASES.flatMap((each, index) =>
      Object.entries(each[side]).map(([name, text]) => [
        `src/${index}/${name}.ts`,
        (name === "a" ? OZONE : "") + numbered(text, index),
      ]),
    ),
  );

describe("advice on classes", () => {
  const compilerOptions = { ...STRICTEST, noUnusedLocals: false, noUnusedParameters: false, skipLibCheck: true };
  const workspace = new Workspace({ "tsconfig.json": { compilerOptions }, ...sourcesOf(2) }, [
    "ozone-db",
    "@types/node",
  ]);
  let found: readonly Diagnostic[];

  beforeAll(() => {
    found = workspace.diagnostics();
  });

  it.each(CASES.map(([code, advice], index) => ({ code, advice, index })))("$index: $code says $advice", (each) => {
    const own = found.filter(({ location }) => basename(dirname(location?.file ?? "")) === String(each.index));
    expect(
      own
        .map(({ code, fix }) => `${code} ${fix}`)
        .filter((text) => text.startsWith(each.code))
        .join(),
    ).toContain(numbered(each.advice, each.index));
  });

  it("leads to no other diagnostic, and to code that compiles", () => {
    rmSync(workspace.path("src"), { recursive: true });
    workspace.write(sourcesOf(3));
    expect(workspace.diagnostics().map(({ message, location }) => `${location?.file}: ${message}`)).toEqual([]);
    expect(workspace.compile()).toBe("");
  });

  it("covers every code of a class", () => {
    const codes = Object.values(CODES).filter((code) => code >= "OPP100");
    expect(new Set(CASES.map(([code]) => code))).toEqual(new Set(codes));
  });
});

it("advice on the project leads, step by step, to output", () => {
  const workspace = new Workspace({ "tsconfig.json": "{", "out/classes.ts": "export {};" });
  const next = () => workspace.diagnostics({ out: workspace.path("out") }).map(({ code }) => code)[0];
  const steps: [code: string, follow: () => void][] = [
    ["OPP001", () => workspace.write({ "src/a.ts": "export class A { n = ; }" })],
    [
      "OPP004",
      () => workspace.write({ "tsconfig.json": { compilerOptions: { module: "NodeNext", lib: ["ES2023"] } } }),
    ],
    ["OPP005", () => workspace.write({ "src/a.ts": "export class A { n = 1; }" })],
    ["OPP002", () => workspace.write({ "src/a.ts": classSource("A") })],
    ["OPP003", () => renameSync(workspace.path("later"), workspace.path("node_modules"))],
    ["OPP006", () => renameSync(workspace.path("out/classes.ts"), workspace.path("mine.ts"))],
  ];
  renameSync(workspace.path("node_modules"), workspace.path("later"));
  for (const [code, follow] of steps) {
    expect(next()).toBe(code);
    follow();
  }
  expect(next()).toBeUndefined();
});
