import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createJiti } from "jiti";
import { afterAll, expect, test } from "vitest";
import { generate } from "../../src/opp/index.js";
import { cleanUp, ozone, project } from "../support/cli.js";

afterAll(cleanUp);

const CLASSES = {
  Loose: "export class Loose extends OzoneObject {}",
  Held: "export class Held extends OzoneObject {}",
  InField: "export class InField extends OzoneObject {}",
  Tag: "/** @value */\nexport class Tag {}",
};
const FIRST = `old = new InField();
  fill(): void { this.things = [new Loose(), new Held(), new Tag()]; }`;
const model = (names: string[], members = "") => `import { OzoneObject } from "ozone-db";
${names.map((name) => CLASSES[name]).join("\n")}
export class Root extends OzoneObject {
  things: unknown[] = [];
  drop(): number { this.things.shift(); return this.things.length; }
  ${members}
}`;

const CREATE = `import { openDatabase } from "ozone-db";
import { RootProxy } from "./src/ozone-generated/proxies.js";
import { classes } from "./src/ozone-generated/classes.js";
const db = await openDatabase("ozonedb:local:" + __dirname + "/db", { classes });
const root = await db.root("root", RootProxy);
await root.fill();
await root.drop();
await db.close();`;

test("the steps in the refusal of a missing class let the database open", async () => {
  const cwd = project({ "package.json": '{ "type": "module" }', "src/model.ts": "", "create.ts": CREATE });
  const save = (text: string) => {
    writeFileSync(join(cwd, "src/model.ts"), text);
    generate({ paths: [join(cwd, "src")] });
  };
  const drop = () => ozone(["call", "db", "root", "drop"], { cwd });
  const missing = (text: string) => [...text.matchAll(/of class (\w+)/g)].map((match) => match[1]).sort();
  const follow = async (command: string) => {
    const { status, stdout, stderr } = await ozone(
      command.replace("<db>", "db").replace("<sources>", "src").split(" "),
      { cwd },
    );
    expect(status, stderr).toBe(0);
    return stdout;
  };
  save(model(Object.keys(CLASSES), FIRST));
  await createJiti(cwd).import(join(cwd, "create.ts"));

  save(model([]));
  const { stderr } = await drop();
  expect(missing(stderr)).toEqual(["Held", "InField", "Loose", "Tag"]);
  const advice = stderr.split("\n").find((line) => line.includes("class Held"));
  const [gc, opp, inspect, ...last] = [...advice.matchAll(/`ozone (.*?)`/g)].map((match) => match[1]);
  await follow(gc);
  const remaining = missing((await drop()).stderr);
  expect(remaining).toEqual(["Held", "InField", "Tag"]);

  writeFileSync(join(cwd, "src/model.ts"), model(remaining));
  await follow(opp);
  expect(await follow(inspect)).toMatch(/\bo\d+/);
  await drop();
  await drop();
  for (const command of last) await follow(command);
  save(model([]));
  expect(await drop()).toMatchObject({ status: 0, stdout: "0\n" });
}, 300_000);
