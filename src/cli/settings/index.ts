/** Flags win over `OZONE_*` variables, those over ozone.config.json, and that over the defaults. */
import { Ajv } from "ajv";
import { UsageError, UserError } from "../../errors.js";
import { readConfigFile } from "./config-file.js";
import {
  CONFIG_FILE,
  type Flags,
  flagOf,
  SETTINGS,
  type SettingName,
  type Settings,
  variableOf,
} from "./definitions.js";

export type { Flags } from "./definitions.js";

/** Looks only at the settings that are named, so that a variable which a command does not use cannot fail it. */
export function readSettings<Name extends SettingName>(flags: Flags, ...names: Name[]): Pick<Settings, Name> {
  const config = readConfigFile(CONFIG_FILE);
  const entries = names.map((name) => [name, fromText(name, flags) ?? config[name] ?? SETTINGS[name].default]);
  return Object.fromEntries(entries);
}

function fromText(name: SettingName, flags: Flags): unknown {
  const flag = flags[name];
  const given = flag ?? (process.env[variableOf(name)] || undefined);
  if (given === undefined) return undefined;
  const { parse, schema, expected } = SETTINGS[name];
  const value = parse(String(given));
  if (new Ajv({ validateSchema: false }).validate(schema, value)) return value;
  const fault = `is ${JSON.stringify(given)}. It must be ${expected}.`;
  if (flag === undefined) throw new UserError(`${variableOf(name)} ${fault}`);
  throw new UsageError(`${name === "db" ? "The database" : flagOf(name)} ${fault}`);
}
