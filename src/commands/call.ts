import { callMethod } from "../cli/call/index.js";
import { printData } from "../cli/print.js";
import type { Flags } from "../cli/settings/index.js";
import { jsonText } from "../dump/values/index.js";

export async function run(db: string, object: string, method: string, args: string[], flags: Flags): Promise<number> {
  const result = await callMethod({ db, object, method, args }, flags);
  printData(jsonText(result, process.stdout.isTTY ? 2 : undefined));
  return 0;
}
