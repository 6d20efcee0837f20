import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createJiti } from "jiti";
import { afterAll, expect, test } from "vitest";
import { cleanUp, ozone, project, startServer } from "../support/cli.js";

afterAll(cleanUp);

const model = (isWhole: boolean) => `import { OzoneList, OzoneObject } from "ozone-db";
/** @value */
export class Price { amount = 1; ${isWhole ? 'currency = "EUR";' : ""} }
export class Task extends OzoneObject {
  private price = new Price();
  ${isWhole ? "notes = new OzoneList<string>();" : ""}
  edit(): void { this.price.amount++; ${isWhole ? 'this.price.currency = "USD"; this.notes.push("mine");' : ""} }
  show(): string { return ${isWhole ? "[this.price.currency, ...this.notes].join()" : '""'}; }
}`;

const CREATE = `import { openDatabase } from "ozone-db";
import { TaskProxy } from "./src/ozone-generated/proxies.js";
import { classes } from "./src/ozone-generated/classes.js";
const db = await openDatabase("ozonedb:local:" + __dirname + "/first", { classes });
await db.root("task", TaskProxy);
await db.close();`;

test("fields that are commented out and put back are revived, after gc, compaction and both kinds of dump", async () => {
  const cwd = project({ "package.json": '{ "type": "module" }', "src/model.ts": model(true), "create.ts": CREATE });
  const succeed = async (...args: string[]) => {
    const outcome = await ozone(args, { cwd });
    expect(outcome.status, outcome.stderr).toBe(0);
    return outcome;
  };
  const save = (isWhole: boolean) => {
    writeFileSync(join(cwd, "src/model.ts"), model(isWhole));
    return succeed("opp", "src");
  };
  await save(true);
  await createJiti(cwd).import(join(cwd, "create.ts"));
  await succeed("call", "first", "task", "edit");

  expect((await save(false)).stderr).toMatch(/Task.notes is no longer stored.*--revive Task.notes.*Price.currency is/s);
  await succeed("call", "first", "task", "edit");
  for (const command of ["gc", "compact", "recover"]) await succeed(command, "first");
  for (const [from, format] of [
    ["first", "xml"],
    ["xml", "json"],
  ]) {
    await succeed("dump", from, "--format", format, "-o", "dump");
    await succeed("restore", "dump", format);
  }
  expect((await succeed("migrate", "first", "--purge")).stdout).toMatch(/^Dropped the kept values of .*Task.notes/);
  expect((await succeed("dump", "first")).stdout).not.toContain("USD");

  expect((await save(true)).stderr).toBe("");
  const server = await startServer(["json"], { cwd });
  expect((await succeed("call", server.url, "task", "show")).stdout).toBe('"EUR"\n');
  expect((await ozone(["migrate", server.url], { cwd })).stderr).toContain("no server is using");
  expect((await server.stop()).stderr).toContain("ozone migrate --revive Task.notes");

  const mistaken = await ozone(["migrate", "json", "--revive", "Task.note"], { cwd });
  expect([mistaken.status, mistaken.stderr]).toEqual([1, expect.stringMatching(/no stored field note\b.*Task.notes/)]);
  expect(await succeed("migrate", "json", "--revive", "Task.notes", "--revive", "Price.currency")).toMatchObject({
    stdout: "Every object is up to date.\nRevived 1 value of Task.notes.\nRevived 1 value of Price.currency.\n",
  });
  expect(await succeed("call", "json", "task", "show")).toMatchObject({ stdout: '"USD,mine"\n', stderr: "" });
  await succeed("recover", "json", "--dry-run");
}, 300_000);

test("opp says once that --strict was dropped", async () => {
  const cwd = project({ "package.json": '{ "type": "module" }', "src/model.ts": model(true) });
  await ozone(["opp", "src", "--strict"], { cwd });
  expect((await ozone(["opp", "src"], { cwd })).stderr).toMatch(/^warning: .* generated with --strict.*\n$/);
}, 120_000);
