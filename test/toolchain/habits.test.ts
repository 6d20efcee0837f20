import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { classSource, STRICTEST, Workspace } from "../opp/workspace.js";

const OZONE = 'import { OzoneObject } from "ozone-db";\n';
const EMITTING = {
  ...STRICTEST,
  verbatimModuleSyntax: false,
  skipLibCheck: true,
  noEmit: false,
  rootDir: "src",
  outDir: "js",
};

function run(workspace: Workspace, script: string) {
  return execFileSync(process.execPath, [`js/${script}`], { cwd: workspace.root, encoding: "utf8" });
}

/** Each folder is a set of modules that works from one entry only, which is not the first by name. */
const CYCLES = {
  "src/flat/index.ts": 'export * from "./animal.js"; export * from "./dog.js";',
  "src/flat/animal.ts": `${OZONE}import { Dog } from "./index.js"; export class Animal extends OzoneObject { pup() { return new Dog(); } }`,
  "src/flat/dog.ts": 'import * as all from "./index.js"; export class Dog extends all.Animal {}',
  "src/direct/base.ts": `${OZONE}import { Heir } from "./heir.js"; export class Base extends OzoneObject { heir() { return new Heir(); } }`,
  "src/direct/heir.ts": 'import { Base } from "./base.js"; export class Heir extends Base {}',
  "src/called/index.ts": 'export { Rate } from "./rate.js"; export { Tax } from "./tax.js";',
  "src/called/rate.ts": `${OZONE}import { Tax } from "./index.js"; export class Rate extends OzoneObject { static usual = 19; tax() { return new Tax(); } }`,
  "src/called/tax.ts": `${OZONE}import { Rate } from "./index.js"; const usual = () => Rate.usual; export class Tax extends OzoneObject { static rate = usual(); }`,
  "src/values/index.ts": 'export * from "./figure.js"; export * from "./square.js";',
  "src/values/figure.ts":
    'import { Square } from "./index.js"; /** @value */ export class Figure { square() { return new Square(); } }',
  "src/values/square.ts": 'import { Figure } from "./index.js"; export class Square extends Figure {}',
  "src/drawing.ts": `import type { Figure } from "./values/index.js";${classSource("Drawing", "all: Figure[] = [];")}`,
};

const TRANSIENTS = {
  "src/price.ts": `/** @value */ export class Price { net = 10; /** @transient */ twice?: () => number = () => this.net * 2; }`,
  "src/till.ts": `${OZONE}import { Price } from "./price.js";
    export class Till<T extends number[] = number[]> extends OzoneObject {
      private rate = 2;
      private price = new Price();
      private extras = [1] as T;
      /** @transient */ gross = (net: number) => net * this.rate;
      /** @transient */ private steps = { extra: [() => this.extras.reduce((sum, each) => sum + each, 0)] };
      /** @transient */ private raise = this.grow.bind(this);
      private grow() { this.rate++; }
      /** @transient */ private doubled = (all: Array<number>) => all.map((each) => each * this.rate);
      total() { this.raise(); return [this.gross(10) + this.doubled([]).length, this.steps.extra[0]?.(), this.price.twice?.()].join(); }
      totalOfCopy() { return this.database().copyObject(this).total(); }
    }`,
  "src/tills.ts": `import { openDatabase } from "ozone-db";
    import { classes } from "./ozone-generated/classes.js";
    import { TillProxy } from "./ozone-generated/proxies.js";
    void (async () => {
      const db = await openDatabase("ozonedb:local:./tills", { classes });
      const till = await db.root("till", TillProxy);
      console.log(await till.total(), await till.total(), await till.totalOfCopy(), await till.total());
      await db.close();
    })();`,
};

describe.each(["module", "commonjs"])("a project of the type %s", (type) => {
  const workspace = Workspace.fromFixture("domain", EMITTING);

  it("is accepted, and compiles", () => {
    workspace.write({ "package.json": { type }, ...CYCLES, ...TRANSIENTS });
    expect(workspace.diagnostics()).toEqual([]);
    expect(workspace.compile()).toBe("");
  });

  it("loads each generated file by itself, whatever its modules import of each other", () => {
    expect(run(workspace, "ozone-generated/classes.js")).toBe("");
    expect(run(workspace, "ozone-generated/proxies.js")).toBe("");
  });

  it("runs the domain model", () => {
    expect(run(workspace, "main.js")).toBe(
      "A title cannot be empty. true\nEmma 9\nBo has reviewed it.\nBookAdded,BookReviewed,BookReviewed\n",
    );
  });

  it("makes transient functions again, for the object that they are in", () => {
    expect(run(workspace, "tills.js")).toBe("30,1,20 40,1,20 50,1,20 50,1,20\n");
    expect(run(workspace, "tills.js")).toBe("60,1,20 70,1,20 80,1,20 80,1,20\n");
  });
});

describe("the domain model", () => {
  it("is told in one run of every tag that it needs", () => {
    const workspace = Workspace.fromFixture("domain");
    const tagged: string[] = [];
    for (const name of readdirSync(workspace.path("src"), { recursive: true, encoding: "utf8" })) {
      if (!name.endsWith(".ts")) continue;
      const text = readFileSync(workspace.path(`src/${name}`), "utf8");
      tagged.push(...(text.match(/(?<=@value \*\/\nexport (?:abstract )?class )\w+/g) ?? []));
      workspace.write({ [`src/${name}`]: text.replaceAll("/** @value */", "") });
    }
    const found = workspace.diagnostics();
    const advised = found.flatMap(({ fix }) =>
      /(\w+) @value or|@value \((.*)\)/.exec(fix)?.slice(1).join("").split(", "),
    );
    expect(new Set(advised)).toEqual(new Set(tagged));
    expect(found.map(({ message }) => message)).toEqual(
      expect.arrayContaining([
        "Book.props.reviews is an instance of Reviews, which cannot be stored.",
        "Review.props.stars is an instance of Stars, which cannot be stored.",
      ]),
    );
  });

  it("needs unique names and storable fields once a method can return those classes", () => {
    const workspace = Workspace.fromFixture("domain");
    const desk = classSource("Desk", "last?: Result<{ message: string } | { retry: unknown }>;");
    workspace.write({ "src/desk.ts": `import type { Result } from "./index.js";${desk}` });
    const found = workspace.diagnostics().filter(({ code }) => code !== "OPP104");
    expect(found).toMatchObject([
      { code: "OPP301", message: expect.stringContaining("Unexpected.content.retry is a function") },
      { code: "OPP102", message: expect.stringContaining("NotFound has the same name") },
    ]);
  });
});

it("ignores the declarations that a build has left, and keeps those written by hand", () => {
  const declared = (name: string) => classSource(name).replace("export", "export declare");
  const workspace = new Workspace({
    "tsconfig.json": { compilerOptions: { module: "NodeNext", lib: ["ES2023"] } },
    "src/note.ts": classSource("Note", "size?: Size;"),
    "src/legacy.d.ts": declared("Legacy"),
    "types/globals.d.ts": "type Size = number;",
    "dist/note.d.ts": declared("Note"),
    "dist/memo.d.ts": declared("Memo"),
    "lib/index.d.ts": 'export * from "./note.js";',
    "lib/note.d.ts": declared("Note"),
  });
  expect(workspace.generate()).toMatchObject({ classes: ["Legacy", "Note"], warnings: [] });
});

it.each([
  ["CommonJS", "commonjs", "", "../note"],
  ["NodeNext", "commonjs", "", "../note"],
  ["NodeNext", "commonjs", "./src/note.js", "../note.js"],
  ["ESNext", "module", "./src/note", "../note"],
])("with module %s, type %s and %j imported elsewhere, imports %s", (module, type, habit, expected) => {
  const workspace = new Workspace({
    "package.json": { type },
    "tsconfig.json": { compilerOptions: { module, lib: ["ES2023"] } },
    "src/note.ts": classSource("Note"),
    "app.ts": habit && `import "${habit}";`,
  });
  workspace.generate();
  expect(workspace.generated("classes.ts")).toContain(`import { Note } from "${expected}";`);
});
