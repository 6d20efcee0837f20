/** What users may rely on. `npx vitest run test/surface --update` accepts a change, which should only ever add. */
import { expect, test } from "vitest";
import { SETTINGS } from "../../src/cli/settings/definitions.js";
import { createProgram } from "../../src/program/program.js";
import { readSurface } from "./declarations.js";

test("the exported types are those on record, each has a doc comment, and none needs another package", async () => {
  const { text, undocumented, packages } = readSurface();
  await expect(text).toMatchFileSnapshot("types.txt");
  expect({ undocumented, packages }).toEqual({ undocumented: [], packages: [] });
});

function describeCommand(command, path) {
  const detail = ({ argChoices, defaultValue }) =>
    (argChoices ? ` ${argChoices.join("|")}` : "") + (defaultValue === undefined ? "" : ` = ${defaultValue}`);
  const argument = (each) =>
    `${each.required ? "<" : "["}${each.name()}${each.variadic ? "..." : ""}${detail(each)}${each.required ? ">" : "]"}`;
  return [
    [path, ...command.registeredArguments.map(argument)].join(" "),
    ...command.options.map((option) => `  ${option.flags}${detail(option)}`),
    ...command.commands.flatMap((child) => describeCommand(child, `${path} ${child.name()}`)),
  ];
}

test("the commands, flags and settings are those on record", async () => {
  const settings = Object.entries(SETTINGS).map(
    ([name, { schema }]) => `  ${name}: ${JSON.stringify({ ...schema, description: undefined })}`,
  );
  await expect(
    [...describeCommand(createProgram(), "ozone"), "settings", ...settings, ""].join("\n"),
  ).toMatchFileSnapshot("commands.txt");
});
