/** A program whose classes were edited after `opp` ran, under each way to run it. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { describe, expect, test } from "vitest";
import { STRICTEST, Workspace } from "../opp/workspace.js";

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const TSX = inRepository("node_modules/tsx/dist/cli.mjs");
const OZONE = inRepository("bin/ozone.js");

const NOTE = `import { OzoneObject } from "ozone-db";
/** @value */
export class Pair<T> {
  private constructor(readonly first: T) {}
}
export class Note extends OzoneObject {
  text = "a";
  protected rate = 1;
  constructor(private owner: string) { super(); }
  read(): string { return this.text + this.owner; }
}
`;
const OPEN = `import { openDatabase } from "ozone-db";
import { classes } from "./ozone-generated/classes.js";
export const open = () =>
  openDatabase("ozonedb:local:db", { classes }).then(
    (db) => db.close().then(() => "opened"),
    (error) => error.code + " " + error.message,
  );
`;
const REFUSAL = "The generated code is stale: Note.text is gone; Note.body is new. Run `npx ozone opp src`";

function generated(type = "module", options = {}) {
  const workspace = new Workspace(
    {
      "package.json": { type },
      "tsconfig.json": { compilerOptions: { ...STRICTEST, verbatimModuleSyntax: false, skipLibCheck: true } },
      "src/note.ts": NOTE,
      "src/open.ts": OPEN,
      "src/main.ts": 'import { open } from "./open.js";\nopen().then(console.log);',
    },
    ["ozone-db", "@types/node", "vitest"],
  );
  workspace.generate(options);
  return workspace;
}

function edit(workspace, from, to) {
  workspace.write({ "src/note.ts": NOTE.replaceAll(from, to) });
}

function node(workspace, ...args) {
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: workspace.root, encoding: "utf8" });
  return stdout + stderr;
}

test.each(["module", "commonjs"])("tsx refuses a renamed field before it makes the database: %s", (type) => {
  const workspace = generated(type);
  edit(workspace, "text", "body");
  expect(node(workspace, TSX, "src/main.ts")).toContain(`OZONE_SCHEMA ${REFUSAL}`);
  expect(existsSync(workspace.path("db"))).toBe(false);
  edit(workspace, 'text = "a"', 'readonly text: string = "a"');
  expect(node(workspace, TSX, "src/main.ts")).toBe("opened\n");
});

test("so do Vitest, serve and call", () => {
  const workspace = generated();
  edit(workspace, "text", "body");
  workspace.write({
    "a.test.js":
      'import { open } from "./src/open.js";\ntest("opens", async () => { process.stdout.write(await open()); });',
  });
  expect(node(workspace, "node_modules/vitest/vitest.mjs", "run", "--globals", "--testTimeout=0")).toContain(REFUSAL);
  expect(node(workspace, OZONE, "call", "db", "note", "read")).toContain(REFUSAL);
  expect(node(workspace, OZONE, "serve", "db", "--host", "127.0.0.1", "--port", "0")).toContain(REFUSAL);
  expect(existsSync(workspace.path("db"))).toBe(false);
});

test("the command in the message mends it, from where the program was started", () => {
  const workspace = generated();
  workspace.write({ "my model/other.ts": "" });
  workspace.opp("my model", "src/note.ts", "--out", "src/ozone-generated", "--strict", "-p", "^(re|it's)");
  const before = workspace.generated("descriptors/Note.ocd.xml");
  edit(workspace, "rate = 1", "rate = 2");
  const [, command] = /Run `npx ozone (.*)`/.exec(node(workspace, TSX, "src/main.ts"));
  expect(command).toBe("opp 'my model' src/note.ts --out src/ozone-generated --strict -p '^(re|it'\\''s)'");
  spawnSync("sh", ["-c", `"$0" "$1" ${command}`, process.execPath, OZONE], { cwd: workspace.root });
  expect(node(workspace, TSX, "src/main.ts")).toBe("opened\n");
  expect(workspace.generated("descriptors/Note.ocd.xml")).toBe(before);
});

test("an edit after the classes were loaded is not held against them", () => {
  const workspace = generated();
  workspace.write({
    "src/main.ts": `import { writeFileSync } from "node:fs";
import { open } from "./open.js";
writeFileSync("src/note.ts", ${JSON.stringify(NOTE.replaceAll("text", "body"))});
open().then(console.log);`,
  });
  expect(node(workspace, TSX, "src/main.ts")).toBe("opened\n");
});

test("the compiler is asked only after a change, and if it cannot answer that is a warning", () => {
  const workspace = generated();
  workspace.write({ "src/broken.ts": "class {" });
  edit(workspace, "this.text + this.owner", "this.owner");
  expect(node(workspace, TSX, "src/main.ts")).toBe("opened\n");
  edit(workspace, "text", "body");
  expect(node(workspace, TSX, "src/main.ts")).toMatch(/^opened\n.*OzoneWarning.*broken\.ts.*npx ozone opp src/s);
});

describe("compiled code", () => {
  test("is not held against the sources beside it", () => {
    const workspace = generated();
    expect(workspace.compile("--noEmit", "false", "--declaration", "false", "--sourceMap")).toBe("");
    const bundle = { bundle: true, packages: "external", format: "esm", sourcemap: true };
    buildSync({ ...bundle, entryPoints: [workspace.path("src/main.ts")], outfile: workspace.path("src/bundle.js") });
    expect(readFileSync(workspace.path("src/ozone-generated/classes.js.map"), "utf8")).toContain("classes.ts");
    edit(workspace, "text", "body");
    for (const program of ["src/main.js", "src/bundle.js"]) {
      expect(node(workspace, "--enable-source-maps", program)).toBe("opened\n");
    }
  });

  test.each(["typescript", "typescript5"])("fails under %s when a field is renamed or removed", (compiler) => {
    const workspace = generated();
    workspace.write({
      "src/note.ts": NOTE.replace(/text|first|owner/g, "$&2").replace("protected rate = 1;", ""),
    });
    const complaints = node(workspace, inRepository(`node_modules/${compiler}/bin/tsc`));
    const missing = [...complaints.matchAll(/classes\.ts.*Property '(\w+)' does not exist/g)].map(([, name]) => name);
    expect(missing.sort()).toEqual(["first", "owner", "rate", "text"]);
  });
});
