// Builds dist/: declarations with tsc, and code with esbuild, since loading a few large files is much quicker than many.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { finishDeclarations } from "./declarations.js";

const root = fileURLToPath(new URL("..", import.meta.url));

rmSync(`${root}dist`, { recursive: true, force: true });
const compiler = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc"], { cwd: root, stdio: "inherit" });

const FOR_NODE = {
  absWorkingDir: root,
  bundle: true,
  packages: "external",
  platform: "node",
  target: "node20",
  metafile: true,
};
const builds = await Promise.all([
  build({
    ...FOR_NODE,
    entryPoints: { entries: "src/entries.ts", cli: "src/program/main.ts", stale: "src/opp/stale/thread.ts" },
    outdir: "dist/code",
    splitting: true,
    format: "esm",
  }),
  // For loaders such as Jest's, which can neither require an ES module nor `import()` one.
  build({
    ...FOR_NODE,
    entryPoints: ["src/entries.ts"],
    outfile: "dist/code/entries.cjs",
    format: "cjs",
    supported: { "dynamic-import": false },
  }),
]);

// esbuild calls a class that names itself `_Name`, which users would see. `keepNames` would add work to closures too.
for (const output of builds.flatMap(({ metafile }) => Object.keys(metafile.outputs))) {
  const code = readFileSync(root + output, "utf8").replace(
    /^var \w+ = class _(\w+)(?: extends [\w.]+)? \{$/gm,
    '$& static { Object.defineProperty(this, "name", { value: "$1" }); }',
  );
  writeFileSync(root + output, code);
}

await build({
  absWorkingDir: root,
  entryPoints: ["src/library-loaders.cts"],
  outfile: "dist/code/library-loaders.cjs",
  format: "cjs",
});

await build({
  absWorkingDir: root,
  entryPoints: { page: "src/inspector/page/main.ts", style: "src/inspector/page/style/index.css" },
  outdir: "dist/inspector-page",
  bundle: true,
  format: "esm",
  target: "es2023",
});

const HAND_OVER_LIBRARIES = `import { useLibraryLoaders } from "./code/entries.js";
import loaders from "./code/library-loaders.cjs";

useLibraryLoaders(loaders);
`;

const HAND_OVER_IN_COMMONJS =
  'require("./code/entries.cjs").useLibraryLoaders(require("./code/library-loaders.cjs"));\n';

const NOT_IN_A_BROWSER =
  "ozone-db, and the proxies and classes that are generated for it, need Node, but this bundle is for a browser. " +
  "Import them only in code that runs on a server, and let the browser call that server. For types, use `import type`.";

/** Each export is assigned by name, which is how Node and bundlers find those of CommonJS. */
function commonJsEntry(specifier, names) {
  const start = `"use strict";\nObject.defineProperty(exports, "__esModule", { value: true });\n`;
  const entry = `const entry = require("./code/entries.cjs").entries["${specifier}"];\n`;
  return start + entry + names.map((name) => `exports.${name} = entry.${name};\n`).join("");
}

const DECLARATIONS = { index: "index", codegen: "codegen", xml: "xml/index" };

const { entries } = await import("../dist/code/entries.js");
for (const [specifier, exported] of Object.entries(entries)) {
  const names = Object.keys(exported).join(", ");
  const code = `import { entries } from "./code/entries.js";\n\nexport const { ${names} } = entries["${specifier}"];\n`;
  const name = specifier.split("/")[1] ?? "index";
  writeFileSync(`${root}dist/${name}.js`, name === "xml" ? HAND_OVER_LIBRARIES + code : code);
  const commonJs = commonJsEntry(specifier, Object.keys(exported));
  writeFileSync(`${root}dist/${name}.cjs`, name === "xml" ? commonJs + HAND_OVER_IN_COMMONJS : commonJs);
  writeFileSync(`${root}dist/${name}.d.ts`, `export * from "./types/${DECLARATIONS[name]}.js";\n`);
}
// It has every name, or a bundler would complain of a missing export and never show the reason.
const everyName = [...new Set(Object.values(entries).flatMap(Object.keys))].join(", ");
writeFileSync(
  `${root}dist/needs-node.js`,
  `export let ${everyName};\n\nthrow new Error(${JSON.stringify(NOT_IN_A_BROWSER)});\n`,
);
finishDeclarations(
  `${root}dist/types`,
  Object.values(DECLARATIONS).map((path) => `${path}.d.ts`),
);
process.exit(compiler.status ?? 1);
