import { Ajv } from "ajv";
import { afterAll, expect, test } from "vitest";
import { DESCRIPTOR_DTD } from "../../src/descriptor/dtd.js";
import { createProgram } from "../../src/program/program.js";
import { cleanUp, ozone, scratch } from "../support/cli.js";
import { expectRefusal } from "./helpers.js";

afterAll(cleanUp);

test.concurrent.each(["", ...createProgram().commands.map((command) => command.name())])(
  "ozone %s --help has an example",
  async (name) => {
    const outcome = await ozone([name, "--help"].filter(Boolean));
    expect(outcome).toEqual({ status: 0, stdout: expect.stringContaining(`\n  $ ozone ${name}`), stderr: "" });
  },
);

test("so does the help of each command in a group", () => {
  const inGroups = createProgram().commands.flatMap(({ commands }) => commands);
  expect(inGroups).not.toEqual([]);
  for (const command of inGroups) {
    let help = "";
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`\n  $ ozone ${command.parent.name()} ${command.name()} `);
  }
});

test.concurrent.each([
  [[], /Usage: ozone/],
  [["srve"], /Did you mean serve/],
  [["dump"], /missing required argument/],
  [["schema", "other"], /descriptor, dump, config/],
])("wrong usage exits with 2: %j", async (args, message) => {
  expectRefusal(await ozone(args), 2, message);
});

test("NO_COLOR turns colour off", async () => {
  const fail = async (env) => (await ozone(["dump", "absent"], { cwd: scratch(), env })).stderr;
  expect(await fail({ FORCE_COLOR: "1" })).toContain("\u001b[");
  expect(await fail({ FORCE_COLOR: "1", NO_COLOR: "1" })).not.toContain("\u001b[");
});

test("schema prints the DTD of descriptors, and a JSON Schema that works", async () => {
  expect((await ozone(["schema", "descriptor"])).stdout).toBe(DESCRIPTOR_DTD);
  const validate = new Ajv().compile(JSON.parse((await ozone(["schema", "config"])).stdout));
  expect([validate({ port: 1 }), validate({ prot: 1 })]).toEqual([true, false]);
});
