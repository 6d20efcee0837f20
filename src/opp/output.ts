import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { DESCRIPTOR_SUFFIX } from "../descriptor/dtd.js";
import { renameFile } from "../rename.js";
import { type Diagnostics, displayPath } from "./diagnostics.js";
import { isStamped } from "./stamp.js";

export const DESCRIPTOR_FOLDER = "descriptors";

const ELSEWHERE = "Move it away, or choose another folder with --out.";

/** How the output folder differs from what it should hold. Paths are below that folder, with `/`. */
export interface Changes {
  readonly write: ReadonlyMap<string, string>;
  readonly remove: readonly string[];
}

/** Only the `essenceOf` a file is compared. */
export function planChanges(
  out: string,
  files: ReadonlyMap<string, string>,
  diagnostics: Diagnostics,
  essenceOf = (text: string): string => text,
): Changes {
  const descriptors = join(out, DESCRIPTOR_FOLDER);
  const blocker = [out, descriptors].find((folder) => existsSync(folder) && !statSync(folder).isDirectory());
  if (blocker) {
    diagnostics.report("foreignFile", undefined, `${displayPath(blocker)} is not a folder.`, ELSEWHERE);
    return { write: new Map(), remove: [] };
  }
  const write = new Map<string, string>();
  for (const [name, text] of files) {
    const path = join(out, name);
    const present = existsSync(path) ? textOf(path) : undefined;
    if (present !== undefined && !isStamped(present)) {
      const message = `${displayPath(path)} was not written by opp, and would be overwritten.`;
      diagnostics.report("foreignFile", undefined, message, ELSEWHERE);
    } else if (present === undefined || essenceOf(present) !== essenceOf(text)) write.set(name, text);
  }
  const remove = (existsSync(descriptors) ? readdirSync(descriptors).sort() : [])
    .filter((name) => !files.has(`${DESCRIPTOR_FOLDER}/${name}`) && isOwnDescriptor(descriptors, name))
    .map((name) => `${DESCRIPTOR_FOLDER}/${name}`);
  return { write, remove };
}

/** Writes every file under a temporary name first, so that a full disk leaves the earlier output whole. */
export function applyChanges(out: string, { write, remove }: Changes): void {
  const staged = [...write].map(([name, text]) => {
    const path = join(out, name);
    return { path, text, temporary: `${path}.${process.pid}.tmp` };
  });
  try {
    for (const { temporary, text } of staged) {
      mkdirSync(dirname(temporary), { recursive: true });
      writeFileSync(temporary, text);
    }
    // Removing comes first: where case is ignored, the old name of a renamed class may also be its new one.
    for (const name of remove) rmSync(join(out, name), { force: true });
    for (const { temporary, path } of staged) renameFile(temporary, path);
  } finally {
    for (const { temporary } of staged) if (existsSync(temporary)) rmSync(temporary);
  }
}

/** Whether what the folder holds now was generated with `--strict`. */
export function isStrictOutput(out: string): boolean {
  const registry = join(out, "classes.ts");
  return existsSync(registry) && /\bstrictConstructors: true\b/.test(textOf(registry));
}

/** A copy that someone saved under another name has the stamp too, but is theirs. */
function isOwnDescriptor(folder: string, name: string): boolean {
  if (!name.endsWith(DESCRIPTOR_SUFFIX)) return false;
  const text = textOf(join(folder, name));
  return isStamped(text) && /<name>(.*?)<\/name>/.exec(text)?.[1] === name.slice(0, -DESCRIPTOR_SUFFIX.length);
}

/** Git may have checked the file out with CRLF, or an editor given it a byte-order mark. */
function textOf(path: string): string {
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  return isFile ? readFileSync(path, "utf8").replace(/^\uFEFF|\r(?=\n)/g, "") : "";
}
