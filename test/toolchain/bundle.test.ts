import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { beforeAll, describe, expect, it } from "vitest";
import { Workspace } from "../opp/workspace.js";

describe.each([true, false])("written with useDefineForClassFields %s", (useDefineForClassFields) => {
  const workspace = Workspace.fromFixture("bundle");
  const run = (program: string, ...args: string[]) =>
    execFileSync(process.execPath, [program, ...args], { cwd: workspace.root, encoding: "utf8" });

  beforeAll(async () => {
    workspace.generate();
    const flags = ["--noEmit", "false", "--skipLibCheck", "--rootDir", "src", "--outDir", "plain"];
    expect(workspace.compile(...flags, "--useDefineForClassFields", String(useDefineForClassFields))).toBe("");
    expect(run("plain/main.js", "written", "a")).toBe("A2 made+created 102 true\ndiscarded a1\n");
    // One bundle agrees with the writer about class fields, and the other does not.
    for (const [format, outfile, agrees] of [
      ["esm", "bundle.mjs", true],
      ["cjs", "bundle.cjs", false],
    ] as const) {
      const { warnings, metafile } = await build({
        absWorkingDir: workspace.root,
        entryPoints: ["src/main.ts"],
        bundle: true,
        minify: true,
        metafile: true,
        platform: "node",
        logLevel: "silent",
        tsconfigRaw: { compilerOptions: { useDefineForClassFields: agrees === useDefineForClassFields } },
        format,
        outfile,
      });
      expect(warnings).toEqual([]);
      expect(Object.keys(metafile.inputs).join()).not.toMatch(/fontoxpath|parse5/);
    }
    for (const folder of ["src", "plain", "node_modules"]) rmSync(workspace.path(folder), { recursive: true });
  });

  it.each(["bundle.mjs", "bundle.cjs"])("a database opens in the minified %s, with nothing else there", (bundle) => {
    expect(readFileSync(workspace.path(bundle), "utf8")).not.toMatch(/class (?:Crate|Weight)\b/);
    cpSync(workspace.path("written"), workspace.path(`${bundle}.db`), { recursive: true });
    expect(run(bundle, `${bundle}.db`, "b")).toBe(
      "B1 made+created 101 true\nB2 made+created 102 true\ndiscarded a1,a2\n",
    );
  });
});
