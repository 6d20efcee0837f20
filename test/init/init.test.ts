import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { Chalk } from "chalk";
import { afterAll, expect, test } from "vitest";
import { describeScaffold, scaffold } from "../../src/init/index.js";
import { VERSION } from "../../src/version.js";
import { Workspace } from "../opp/workspace.js";
import { cleanUp, ozone, scratch } from "../support/cli.js";

const FILES = [".gitignore", "package.json", "src/todo-client.ts", "src/todo.test.ts", "src/todo.ts", "tsconfig.json"];
const init = (folder) => describeScaffold(scaffold(folder), new Chalk({ level: 0 }));
const read = (...path) => readFileSync(join(...path), "utf8");

afterAll(cleanUp);

test("the built command makes the folder and every file, and says what comes next", async () => {
  const cwd = scratch();
  const { status, stdout } = await ozone(["init", "apps/Mon Café"], { cwd });
  expect(status).toBe(0);
  expect(stdout).toContain('  cd "apps/Mon Café"\n  npm install\n  npm test\n  npm start\n');
  expect(FILES.filter((name) => !existsSync(join(cwd, "apps/Mon Café", name)))).toEqual([]);
  expect(JSON.parse(read(cwd, "apps/Mon Café/package.json"))).toMatchObject({
    name: "mon-cafe",
    dependencies: { "ozone-db": `^${VERSION}` },
  });
});

test("the project generates with no warning, and compiles", () => {
  const workspace = new Workspace({}, ["ozone-db", "@types/node"]);
  scaffold(workspace.root);
  expect(workspace.generate()).toMatchObject({ classes: ["Task", "TodoList"], warnings: [] });
  expect(workspace.compile("--noEmit", "--skipLibCheck")).toBe("");
});

test("nothing is overwritten, not even through a link", () => {
  const own = { "package.json": '\ufeff{"name":"mine"}\r\n', ".gitignore": "mine", "src/todo.ts": "mine", "a.txt": "" };
  const folder = scratch(own);
  symlinkSync(join(folder, "absent"), join(folder, "tsconfig.json"));
  expect(scaffold(folder).created).toEqual(["src/todo-client.ts", "src/todo.test.ts"]);
  for (const [name, content] of Object.entries(own)) expect(read(folder, name)).toBe(content);
  expect(existsSync(join(folder, "absent"))).toBe(false);
  expect(scaffold(folder)).toMatchObject({ created: [], kept: expect.arrayContaining(FILES) });
});

test("for a package.json that is there, the next steps add only what it lacks", () => {
  const scripts = { test: 'echo "Error: no test specified" && exit 1', start: "node server.js" };
  const manifest = { scripts, dependencies: { "ozone-db": "*" }, devDependencies: { typescript: "5" } };
  const steps = init(scratch({ "package.json": JSON.stringify(manifest) }));
  expect(steps).toMatch(/npm install --save-dev "@types\/node@\S+" "tsx@\S+"\n/);
  expect(steps).toContain('"scripts.test=ozone opp src --strict && ');
  expect(steps).toContain("  npm test\n  npx ozone opp src --strict\n  npx tsx src/todo-client.ts\n");
  expect(steps).not.toMatch(/scripts\.start|ozone-db@/);
});

test.each([
  [{ "package.json": "{" }, ".", /Cannot read .*package.json.*Nothing was written/],
  [{ "package.json": "null" }, ".", /does not hold an object/],
  [{ src: "" }, ".", /src is not a folder/],
  [{ file: "" }, "file/app", /file is not a folder/],
])("%j is refused before anything is written", (files, target, message) => {
  const folder = scratch(files);
  expect(() => scaffold(join(folder, target))).toThrow(message);
  expect(readdirSync(folder)).toEqual(Object.keys(files));
});
