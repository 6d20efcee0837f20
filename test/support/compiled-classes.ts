import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

const SCRATCH = fileURLToPath(new URL("../../.scratch/classes", import.meta.url));

/** Where the global setup leaves a fixture's classes as JavaScript, which spares each start of a server the compiler. */
export function compiledClasses(name) {
  return join(SCRATCH, name);
}

/** The output lies inside this package, and so finds "ozone-db" by its own name. */
export function compileClasses(generated, name) {
  const options = { bundle: true, packages: "external", format: "esm", platform: "node" };
  buildSync({ ...options, entryPoints: [join(generated, "classes.ts")], outdir: compiledClasses(name) });
  return compiledClasses(name);
}
