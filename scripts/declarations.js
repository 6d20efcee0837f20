import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** The declaration files that some entries lead to, the entries included. */
function reachedFrom(entries) {
  const reached = new Set(entries);
  for (const file of reached) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import ?\(?)"(\.[^"]+)\.js"/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  return reached;
}

/**
 * Keeps only what the entries need. The folder is marked as CommonJS, which ES modules can import too, so that a project
 * with files of both kinds sees one `OzoneObject` and not two.
 */
export function finishDeclarations(folder, entries) {
  const reached = reachedFrom(entries.map((entry) => join(folder, entry)));
  for (const name of readdirSync(folder, { recursive: true })) {
    if (/\.d\.c?ts$/.test(name) && !reached.has(join(folder, name))) rmSync(join(folder, name));
  }
  writeFileSync(join(folder, "package.json"), '{ "type": "commonjs" }\n');
}
