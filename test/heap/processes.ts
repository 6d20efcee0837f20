import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { ROOT, scratch, startServer } from "../support/cli.js";
import { compiledClasses } from "../support/compiled-classes.js";

const outfile = join(compiledClasses("heap"), "program.js");
const entryPoints = [join(ROOT, "test/heap/program.ts")];
buildSync({ entryPoints, outfile, bundle: true, packages: "external", format: "esm", platform: "node" });

/** Ways to start processes with a heap of so many MiB. Each fails if its process does. */
export function withHeap(size) {
  const env = { NODE_OPTIONS: `--max-old-space-size=${size}` };
  const node = async (...args) =>
    (await promisify(execFile)(process.execPath, args.map(String), { env: { ...process.env, ...env } })).stdout;
  return {
    program: async (...args) => JSON.parse(await node(outfile, ...args)),
    ozone: (...args) => node(join(ROOT, "bin/ozone.js"), ...args),
    serve: () =>
      startServer(["db", "--host", "127.0.0.1", "--call-timeout", "500", "--classes", compiledClasses("heap")], {
        cwd: scratch(),
        env,
      }),
  };
}
