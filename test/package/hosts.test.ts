import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { afterAll, beforeAll, expect, inject, test } from "vitest";
import { urlOf } from "../e2e/processes.js";
import { postgresUrl } from "../support/postgres.js";
import { startPostgres } from "../support/postgres-server.js";
import { filesOf } from "./page.js";
import { Project } from "./project.js";
import { terminal } from "./shell.js";

const TOOLS = "typescript@5 @types/node@20 jest@30 jest-environment-jsdom@30 ts-jest@29 ts-node@10 vitest@4";
const LIBRARIES = "fastify@5 decimal.js@10 esbuild vite webpack@5";
const fixture = (name) => readFileSync(new URL(`../../fixtures/hosts/${name}`, import.meta.url), "utf8");
const { "jest.config.js": jestConfig, ...recipes } = filesOf("recipes");
const sources = { ...recipes, "src/shelf.ts": fixture("shelf.ts"), "src/shelf.test.ts": fixture("shelf.test.ts") };

/** One install, with a folder for each kind of project. */
const project = new Project();
const runIn = (folder, command, env = {}) => project.run(`cd ${folder} && ${command} 2>&1`, env);
const cleanups = [];
let URLS = "";

function writeProject(folder, type, compilerOptions, adapt = (code) => code) {
  project.write(`${folder}/package.json`, JSON.stringify({ type }));
  const common = { target: "ES2022", strict: true, esModuleInterop: true, skipLibCheck: true, types: ["node"] };
  project.write(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions: { ...common, ...compilerOptions } }));
  for (const [path, code] of Object.entries(sources)) project.write(`${folder}/${path}`, adapt(code));
  return runIn(folder, "npx ozone opp src/");
}

beforeAll(async () => {
  const packages = `"${inject("release").tarball}" ${TOOLS} ${LIBRARIES}`;
  await project.run(`npm init -y && npm install --ignore-scripts ${packages}`);
  await writeProject("cjs", "commonjs", { module: "CommonJS" }, (code) => code.replace(/("\.\/.*)\.js"/g, '$1"'));
  await writeProject("esm", "module", { module: "NodeNext", isolatedModules: true });
  project.write("esm/jest.config.js", jestConfig);
  for (const name of ["diary", "shelf"]) {
    const code = sources[`src/${name}.test.ts`].replace("@jest/globals", "vitest").replace(/\bjest\b/g, "vi");
    project.write(`esm/src/${name}.vitest.spec.ts`, code);
  }
  const postgres = await startPostgres();
  cleanups.push(postgres.remove);
  const serve = ["../node_modules/ozone-db/bin/ozone.js", "serve", "--port", "0"];
  const server = spawn(process.execPath, serve, { cwd: join(project.root, "esm"), env: terminal });
  cleanups.push(() => server.kill() && once(server, "close"));
  URLS = `ozonedb:memory ozonedb:local:./tested ${await urlOf(server)} ${postgresUrl(postgres.url)}`;
});

afterAll(() => Promise.all(cleanups.map((cleanup) => cleanup())));

const ALL_PASS = /Tests:? +10 passed/;
const jest = (folder, flags, env = {}) =>
  runIn(folder, `npx jest --runInBand --testTimeout=60000 ${flags}`, { URLS, ...env });

test("Jest runs a CommonJS project with only its preset", async () => {
  expect(await jest("cjs", "--preset ts-jest")).toMatch(ALL_PASS);
});

test("Jest runs it in jsdom, with timers that are faked before Ozone loads", async () => {
  const config = { preset: "ts-jest", testEnvironment: "jsdom", fakeTimers: { enableGlobally: true } };
  project.write("cjs/jsdom.json", JSON.stringify(config));
  expect(await jest("cjs", "--config jsdom.json")).toMatch(ALL_PASS);
});

test("Jest runs a project of ES modules", async () => {
  expect(await jest("esm", ".test.ts", { NODE_OPTIONS: "--experimental-vm-modules" })).toMatch(ALL_PASS);
});

test("Vitest runs it with fake timers, also in jsdom", async () => {
  expect(await runIn("esm", "npx vitest run .spec --testTimeout=60000 --maxWorkers=1", { URLS })).toMatch(ALL_PASS);
  expect(await runIn("esm", "npx vitest run diary.vitest --environment jsdom")).toMatch(/Tests +1 passed/);
});

test("Vitest runs embedded databases with a fake nextTick too", async () => {
  const toFake = ["Date", "performance", "nextTick", "queueMicrotask", "setImmediate", "setTimeout", "setInterval"];
  const env = { URLS: "ozonedb:memory ozonedb:local:./tested", FAKE: JSON.stringify({ toFake }) };
  expect(await runIn("esm", "npx vitest run shelf.vitest --pool threads", env)).toMatch(/Tests +5 passed/);
});

test("ts-node runs the recipes for Fastify and Next.js", async () => {
  project.write(
    "cjs/main.ts",
    `import { buildApp } from "./src/app";
    async function main() {
      const app = await buildApp();
      for (const text of ["tea", "milk", 3]) console.log((await app.inject().post("/entries").body({ text })).statusCode);
      console.log((await app.inject("/entries?text=te")).json().map(({ text }: { text: string }) => text).join());
      await app.close();
      const first = await require("./src/db").getDiary();
      for (const path of Object.keys(require.cache)) if (path.startsWith(__dirname)) delete require.cache[path];
      await (await require("./src/db").getDiary()).write("after a reload");
      console.log(String((await first.search({})).length));
    }
    void main();`,
  );
  expect(await runIn("cjs", "npx ts-node main.ts")).toBe("200\n200\n400\ntea\n3\n");
});

test.each(["require", "import"])("the two builds are one runtime when %s comes first", async (first) => {
  const loads = ['createRequire(import.meta.url)("ozone-db")', 'await import("ozone-db")'];
  const [one, other] = first === "require" ? loads : loads.reverse();
  project.write(
    "both.mjs",
    `import { createRequire } from "node:module";
    console.log(String((${one}).OzoneObject === (${other}).OzoneObject));`,
  );
  expect(await project.run("node --no-experimental-require-module both.mjs")).toBe("true\n");
});

test.each([
  // Unlike the others, esbuild would keep the library of the project's own codec.
  ["esbuild", "npx esbuild src/page.js --bundle --external:decimal.js --outfile=out/esbuild.js"],
  ["vite", `node -e 'import("vite").then(({ build }) => build(require("./vite.json")))'`],
  ["webpack", `node -e 'require("webpack")(require("./webpack.json"), (_, stats) => console.log(String(stats)))'`],
])("a browser bundle from %s is small, and says that proxies need Node", async (name, command) => {
  await runIn(
    "esm",
    "npx esbuild src/ozone-generated/proxies.ts --bundle --packages=external --format=esm --outfile=src/built.js",
  );
  project.write("esm/src/page.js", 'import { DiaryProxy } from "./built.js";\nglobalThis.proxy = DiaryProxy;\n');
  const lib = { entry: "src/page.js", formats: ["cjs"] };
  const rollupOptions = { output: { entryFileNames: "vite.js" } };
  project.write("esm/vite.json", JSON.stringify({ build: { lib, outDir: "out", rollupOptions } }));
  const output = { path: join(project.root, "esm/out"), filename: "webpack.js", module: false };
  project.write("esm/webpack.json", JSON.stringify({ mode: "production", entry: "./src/page.js", output }));
  await runIn("esm", command);
  const bundle = project.read(`esm/out/${name}.js`);
  expect(bundle.length).toBeLessThan(10_000);
  expect(() => runInNewContext(bundle)).toThrow(/proxies.*need Node.*call that server/);
});

test("a bundle from webpack for Node finds the packages that it loads late", async () => {
  const program = `import { openDatabase } from "ozone-db";
    import { classes } from "./src/ozone-generated/classes.js";
    import { ShelfProxy } from "./src/ozone-generated/proxies.js";
    openDatabase(process.argv[2], { classes }).then(async (db) => {
      console.log(...(await (await db.createObject(ShelfProxy)).evaluate("<p>tea", "string(//*:p)")));
      await db.close();
    });`;
  project.write("esm/served.js", program);
  await runIn("esm", "npx esbuild served.js --bundle --packages=external --format=esm --outfile=joined.js");
  const config = { mode: "none", target: "node", entry: "./joined.js", output: { filename: "a.cjs", module: false } };
  await runIn("esm", `node -e 'require("webpack")(${JSON.stringify(config)}, () => {})'`);
  expect(await runIn("esm", `node dist/a.cjs "${URLS.split(" ").at(-1)}"`)).toBe("tea\n");
});

test("Jest 29 runs the CommonJS project too, and opening there notices stale generated code", async () => {
  await runIn("cjs", "npm install --ignore-scripts --legacy-peer-deps jest@29 ts-jest@29");
  expect(await jest("cjs", "--version")).toMatch(/^29\./);
  expect(await jest("cjs", "--preset ts-jest")).toMatch(ALL_PASS);
  project.write("cjs/src/diary.ts", project.read("cjs/src/diary.ts").replace("private entries", "rate = 2;\n$&"));
  await expect(jest("cjs", "--preset ts-jest diary")).rejects.toThrow(/generated code is stale.*rate/);
});
