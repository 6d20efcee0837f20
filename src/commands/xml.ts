import { runTask } from "../admin/index.js";
import { withInput } from "../cli/input.js";
import { type ConnectFlags, targetOf } from "../cli/location.js";
import { writeOutput } from "../cli/output.js";
import { printData } from "../cli/print.js";
import { resultOf, withProgress } from "../cli/progress.js";
import { type InputFlags, putDocument, removeDocument, resultsAsText, withDocument } from "../cli/xml/documents.js";
import { type OutputFlags, type QueryFlags, queryOptionsOf, serializeOptionsOf } from "../cli/xml/options.js";
import { AS_IN_XML } from "../text/visible.js";

export async function put(db: string, id: string, file: string, flags: ConnectFlags & InputFlags): Promise<number> {
  const target = targetOf(db, flags);
  printData(await withInput(file, (input) => withProgress((show) => putDocument(target, id, input, flags, show))));
  return 0;
}

export async function get(
  db: string,
  id: string,
  flags: ConnectFlags & OutputFlags & { output?: string },
): Promise<number> {
  const target = targetOf(db, flags);
  await writeOutput(
    runTask(target, "xmlGet", { id, options: serializeOptionsOf(flags) }),
    flags.output,
    target,
    AS_IN_XML,
  );
  return 0;
}

export async function query(
  db: string,
  id: string,
  xpath: string,
  flags: ConnectFlags & QueryFlags & { json?: boolean },
): Promise<number> {
  const options = queryOptionsOf(flags);
  const results = await withDocument(targetOf(db, flags), id, (document) => resultsAsText(document, xpath, options));
  const lineOf = (text: string): string => (flags.json ? JSON.stringify(text) : text.replace(/\r\n?|\n/g, "\\n"));
  if (results.length > 0) printData(results.map(lineOf).join("\n"));
  return 0;
}

export async function update(
  db: string,
  id: string,
  expression: string,
  flags: ConnectFlags & QueryFlags,
): Promise<number> {
  const options = queryOptionsOf(flags);
  await withDocument(targetOf(db, flags), id, (document) => document.update(expression, options));
  return 0;
}

export async function list(db: string, flags: ConnectFlags): Promise<number> {
  for (const id of await resultOf(runTask(targetOf(db, flags), "xmlList", undefined))) printData(id);
  return 0;
}

export async function rm(db: string, id: string, flags: ConnectFlags): Promise<number> {
  await removeDocument(targetOf(db, flags), id);
  return 0;
}
