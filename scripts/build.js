// Builds dist/: declarations with tsc, and code with esbuild, since loading a few large files is much quicker than many.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { finishDeclarations } from "./declarations.js";

const root = fileURLToPath(new URL("..", import.meta.url));

rmSync(`${root}dist`, { recursive: true, force: true });
const compiler = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc"], { cwd: root, stdio: "inherit" });

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: { entries: "src/entries.ts", cli: "src/cli/main.ts", stale: "src/opp/stale/thread.ts" },
  outdir: "dist/code",
  bundle: true,
  splitting: true,
  packages: "external",
  format: "esm",
  platform: "node",
  target: "node20",
  metafile: true,
});

// esbuild calls a class that names itself `_Name`, which users would see. `keepNames` would add work to closures too.
for (const output of Object.keys(metafile.outputs)) {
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

const DECLARATIONS = { index: "index", codegen: "codegen", xml: "xml/index" };

const { entries } = await import("../dist/code/entries.js");
for (const [specifier, exported] of Object.entries(entries)) {
  const names = Object.keys(exported).join(", ");
  const code = `import { entries } from "./code/entries.js";\n\nexport const { ${names} } = entries["${specifier}"];\n`;
  const name = specifier.split("/")[1] ?? "index";
  writeFileSync(`${root}dist/${name}.js`, name === "xml" ? HAND_OVER_LIBRARIES + code : code);
  writeFileSync(`${root}dist/${name}.cjs`, `module.exports = require("./${name}.js");\n`);
  writeFileSync(`${root}dist/${name}.d.ts`, `export * from "./types/${DECLARATIONS[name]}.js";\n`);
}
finishDeclarations(
  `${root}dist/types`,
  Object.values(DECLARATIONS).map((path) => `${path}.d.ts`),
);
process.exit(compiler.status ?? 1);
