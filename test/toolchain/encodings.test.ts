import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import iconv from "iconv-lite";
import { afterAll, expect, test } from "vitest";
import { createRoot } from "../cli/helpers.js";
import { cleanUp, ozone, project, startServer } from "../support/cli.js";

afterAll(cleanUp);

const FILES = {
  "tsconfig.json": '{ "extends": "./base.json" }',
  "base.json": '{\n"compilerOptions": { "module": "preserve", "paths": { "thé": ["./src/tea.ts"] } } }',
  "src/tea.ts": 'export const count = 1;\nexport const tea = "thé";\n',
  "src/prices.json": '{\n"crème": 2 }',
  "src/menu.ts": `import { OzoneObject } from "ozone-db";
import { tea } from "thé";
import prices from "./prices.json";
export class Menu extends OzoneObject {
  name = "café";
  list(): string { return [this.name, tea, ...Object.keys(prices)].join(); }
}`,
};
const SERVE = ["ozonedb:memory", "--host", "127.0.0.1"];

const save = (cwd, name, encoding, text = FILES[name]) =>
  writeFileSync(join(cwd, name), iconv.encode(text, encoding, { addBOM: true }));

async function generatedProject() {
  const cwd = project(FILES);
  expect(await ozone(["opp", "src"], { cwd })).toMatchObject({ status: 0 });
  return cwd;
}

test("opp and serve give the right text for every file that marks its encoding", async () => {
  const cwd = await generatedProject();
  save(cwd, "src/menu.ts", "UTF-16LE");
  save(cwd, "src/tea.ts", "UTF-32BE");
  save(cwd, "tsconfig.json", "UTF-8");
  save(cwd, "base.json", "UTF-16BE");
  expect(await ozone(["opp", "src", "--check"], { cwd })).toMatchObject({ status: 0 });
  expect(readFileSync(join(cwd, "src/ozone-generated/classes.ts"), "utf8")).toContain('"café"');
  const { url } = await startServer(SERVE, { cwd });
  await createRoot(url, "menu", "Menu");
  expect((await ozone(["call", url, "menu", "list"])).stdout).toBe('"café,thé,crème"\n');
});

test("opp and serve refuse a code page alike, with the file and the line", async () => {
  const cwd = await generatedProject();
  const serve = () => startServer(SERVE, { cwd }).then(() => "started", String);
  for (const [name, line] of Object.entries({
    "src/menu.ts": 2,
    "src/tea.ts": 2,
    "base.json": 2,
    "src/prices.json": 2,
  })) {
    save(cwd, name, "windows-1252");
    const refusal = expect.stringMatching(`${name}:${line}:\\d+: .*not valid UTF-8.*Windows-1252`);
    const [opp, served] = await Promise.all([ozone(["opp", "src"], { cwd }), serve()]);
    expect([opp.status, opp.stderr, served]).toEqual([1, refusal, refusal]);
    save(cwd, name, "UTF-8");
  }
  save(cwd, "src/prices.json", "UTF-16LE");
  expect(await serve()).toMatch(/prices\.json:1:1: .*UTF-16LE/);
}, 180_000);
