import { lstatSync } from "node:fs";
import { Ajv, type ErrorObject } from "ajv";
import { UserError } from "../../errors.js";
import { readTextFile } from "../../text/files.js";
import { positionsIn } from "../../text/position.js";
import { CONFIG_SCHEMA, SETTINGS, type SettingName, type Settings } from "./definitions.js";
import { syntaxFault } from "./json-syntax.js";

interface Fault {
  readonly offset: number;
  readonly message: string;
}

/** A file that is absent sets nothing. Every fault in one is reported at once, with its position. */
export function readConfigFile(path: string): Partial<Settings> {
  if (!lstatSync(path, { throwIfNoEntry: false })) return {};
  const text = readTextFile(path);
  const syntax = syntaxFault(text);
  const faults = syntax ? [syntax] : contentFaults(text);
  if (faults.length === 0) return JSON.parse(text);

  const positionAt = positionsIn(text);
  const lines = faults.map(({ offset, message }) => {
    const { line, column } = positionAt(offset);
    return `${path}:${line}:${column}: ${message}`;
  });
  throw new UserError(lines);
}

function contentFaults(text: string): Fault[] {
  const validate = new Ajv({ allErrors: true, verbose: true, validateSchema: false }).compile(CONFIG_SCHEMA);
  validate(JSON.parse(text));
  const faults = (validate.errors ?? []).map((error) => describe(error, text));
  // One value can break several keywords.
  return [...new Map(faults.map((fault) => [fault.message, fault])).values()].sort((a, b) => a.offset - b.offset);
}

function describe({ keyword, params, instancePath, data }: ErrorObject, text: string): Fault {
  if (keyword === "additionalProperties") {
    const key: string = params.additionalProperty;
    const known = Object.keys(SETTINGS).join(", ");
    return {
      offset: offsetOfKey(text, key),
      message: `${JSON.stringify(key)} is not a setting. Use one of: ${known}.`,
    };
  }
  if (instancePath === "") return { offset: 0, message: 'The file must hold an object, such as { "port": 3333 }.' };
  const key = instancePath.slice(1);
  const expected = SETTINGS[key as SettingName]?.expected ?? "a string";
  const quotes = typeof data === "string" && /^(integer|number|boolean)$/.test(params.type) ? ", without quotes" : "";
  const message = `"${key}" is ${JSON.stringify(data)}. It must be ${expected}${quotes}.`;
  return { offset: offsetOfKey(text, key), message };
}

/** Of a key that is repeated, the last counts. */
function offsetOfKey(text: string, key: string): number {
  let depth = 0;
  let offset = 0;
  for (const { 0: token, 1: string, 2: colon, index } of text.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (string === undefined) depth += token === "{" ? 1 : -1;
    else if (colon && depth === 1 && JSON.parse(string) === key) offset = index;
  }
  return offset;
}
