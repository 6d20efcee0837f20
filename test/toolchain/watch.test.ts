import { renameSync, rmSync } from "node:fs";
import { afterAll, expect, it, vi } from "vitest";
import { generate } from "../../src/opp/index.js";
import { Inputs } from "../../src/opp/project/inputs.js";
import { classSource, Workspace } from "../opp/workspace.js";
import { cleanUp, ozone, spawnOzone } from "../support/cli.js";

const SMALL_LIBRARY = { compilerOptions: { lib: ["ES5"] } };

afterAll(cleanUp);

it("survives an error, takes up the correction, and stops on SIGINT", async () => {
  const workspace = new Workspace({ "tsconfig.json": SMALL_LIBRARY, "src/a.ts": classSource("A", "async load() {}") });
  const command = spawnOzone(["opp", "src", "--watch"], { cwd: workspace.root });
  await new Promise((resolve) => command.process.stderr?.once("data", resolve));
  workspace.write({ "src/a.ts": classSource("A", "load() {}") });
  await vi.waitFor(() => expect(workspace.generated("proxies.ts")).toContain("load()"), { timeout: 30_000 });
  expect(await command.stop("SIGINT")).toMatchObject({
    status: 0,
    stdout: "Generated 1 database class in src/ozone-generated.\n",
    stderr: expect.stringContaining("OPP201"),
  });
});

it("cannot be combined with --check", async () => {
  expect(await ozone(["opp", "src", "--watch", "--check"])).toMatchObject({ status: 2 });
});

it("notices every change but its own, even with its output among the sources", () => {
  const out = "src/made";
  const workspace = new Workspace({
    "tsconfig.json": { extends: "./base.json" },
    "base.json": SMALL_LIBRARY,
    "src/a.ts": `import "../lib/later.js"; import "../${out}/proxies.js";\n${classSource("A")}`,
    "src/empty.ts": "",
  });
  const move = (from: string, to: string) => renameSync(workspace.path(from), workspace.path(to));
  const changes = {
    "a new file in a new folder": () => workspace.write({ "src/deep/b.ts": classSource("B") }),
    "a file that gains its first class": () => workspace.write({ "src/empty.ts": classSource("C") }),
    "an atomic save": () => {
      workspace.write({ "src/empty.ts.tmp": classSource("D") });
      move("src/empty.ts.tmp", "src/empty.ts");
    },
    "a renamed folder": () => move("src/deep", "src/deeper"),
    "a deleted file": () => rmSync(workspace.path("src/deeper/b.ts")),
    "an import that appears elsewhere": () => workspace.write({ "lib/later.ts": "export {};" }),
    "an inherited setting": () => workspace.write({ "base.json": { ...SMALL_LIBRARY, include: ["src"] } }),
    "deleted output": () => rmSync(workspace.path(out), { recursive: true }),
  };
  for (const [name, change] of Object.entries(changes)) {
    const inputs = new Inputs();
    generate({ paths: [workspace.path("src")], out: workspace.path(out) }, inputs);
    workspace.write({ "src/.a.ts.swp": name, "src/notes.md": name });
    expect(inputs.hasChanged(), `before ${name}`).toBe(false);
    change();
    expect(inputs.hasChanged(), name).toBe(true);
  }
});
