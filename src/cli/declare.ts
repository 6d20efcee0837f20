/** What declaring any command takes. */
import { type Command, Option } from "commander";
import { flagOf, helpOf, SETTINGS, type SettingName } from "./settings/definitions.js";

/** Takes the command's arguments and then its options, and gives the exit status. */
type Run = (...argumentsThenOptions: never[]) => Promise<number>;

/** @param load Gives the command's code, which is loaded only when it runs, so that `--help` is quick. */
export function addCommand(
  parent: Command,
  name: string,
  load: () => Promise<{ run: Run }>,
  ...samples: string[]
): Command {
  return parent
    .command(name)
    .addHelpText("after", examples(...samples))
    .action(async (...given: unknown[]) => {
      process.exitCode = await (await load()).run(...(given.slice(0, -1) as never[]));
    });
}

/** Gives the function that adds a command to the group. Each is the export of its name from one file. */
export function addGroup<Action extends string>(
  group: Command,
  load: () => Promise<Record<Action, Run>>,
): (action: Action, ...samples: string[]) => Command {
  return (action, ...samples) => addCommand(group, action, async () => ({ run: (await load())[action] }), ...samples);
}

export function setting(name: SettingName): Option {
  const { type } = SETTINGS[name].schema;
  const placeholder =
    type === "boolean" ? "" : type !== "string" ? (/Timeout$/.test(name) ? " <seconds>" : " <n>") : " <value>";
  return new Option(flagOf(name) + placeholder, helpOf(name));
}

export function examples(...lines: string[]): string {
  return `\n${lines.length > 1 ? "Examples" : "Example"}:\n${lines.map((line) => `  $ ozone ${line}`).join("\n")}`;
}
