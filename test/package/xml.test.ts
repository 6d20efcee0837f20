import { cpSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { Project } from "./project.js";
import { shell } from "./shell.js";

const FIXTURE = new URL("../../fixtures/opp/xml", import.meta.url);
const VERSION_5 = new URL("../../node_modules/typescript5/bin/tsc", import.meta.url).pathname;
const TOUR = "true,true,text/html,ours,<archive><a>text</a></archive>\n\n";

const LIBRARIES = `import { DOMParser, XMLSerializer } from "ozone-db/xml";
  const legacy = new DOMParser().parseFromString("<a>é€</a>", "application/xml");
  const page = new DOMParser().parseFromString("<title>Page</title>", "text/html");
  const written = new XMLSerializer().serializeToString(legacy, { encoding: "ISO-8859-2", declaration: false });
  console.log(legacy.query("string-length(/a)"), page.title, written.trim(), "require" in globalThis);`;

const LIST_LIBRARIES = `process.on("exit", () => {
  const paths = Object.keys(require.cache).join();
  console.error(["fontoxpath", "iconv-lite", "parse5", "saxes"].filter((name) => paths.includes(name)).join());
});`;

describe.each(["module", "commonjs"])("XML in a project of type %s", (type) => {
  const project = new Project();

  beforeAll(async () => {
    project.write("package.json", JSON.stringify({ type }));
    await project.run(`npm install "${inject("release").tarball}"`);
    await project.follow("npm install --save-dev");
    cpSync(FIXTURE, join(project.root, "src"), { recursive: true });
    project.write("src/main.ts", 'import { tour } from "./tour.js";\ntour().then((seen) => console.log(seen.join()));');
    project.write("src/libraries.ts", LIBRARIES);
    const compilerOptions = { strict: true, module: "NodeNext", target: "ES2023", rootDir: "src", outDir: "dist" };
    project.write("tsconfig.json", JSON.stringify({ compilerOptions }));
    await project.run("npx ozone opp src && npx ozone validate src");
  });

  test("compiles under each kind of module resolution, and runs", async () => {
    await project.run("npx tsc");
    await project.run("npx tsc --noEmit --module ESNext --moduleResolution bundler");
    await project.run(`node "${VERSION_5}" --noEmit --module CommonJS --moduleResolution node10`);
    expect(await project.run("node dist/main.js")).toBe(TOUR);
    expect(await project.run("npx tsx src/main.ts")).toBe(TOUR);
  });

  test("serve and call load its classes", async () => {
    const server = await project.serve();
    const url = `ozonedb:remote://127.0.0.1:${server.port}`;
    project.write(
      "src/client.ts",
      `import { openDatabase } from "ozone-db";
      import { ArchiveProxy } from "./ozone-generated/proxies.js";
      openDatabase("${url}").then(async (db) => {
        const element = await (await db.root("archive", ArchiveProxy)).add("a");
        await db.nameObject(element, "element");
        console.log(await element.tagName());
        await db.close();
      });`,
    );
    expect(await project.run("npx tsx src/client.ts")).toBe("a\n");
    await project.run(`npx ozone call ${url} element setId '"x"'`);
    await server.pressControlC();
    expect(await project.run(`npx ozone call db element query '"string(@id)"'`)).toBe('["x"]\n');
  });

  test("loads the XML libraries only when they are used", async () => {
    project.write("list.cjs", LIST_LIBRARIES);
    project.write("idle.mjs", 'import "ozone-db";\nimport "ozone-db/xml";');
    const loadedBy = (args) => project.run(`node --require ./list.cjs ${args} 2>&1 >/dev/null`);
    expect(await loadedBy("idle.mjs")).toBe("\n");
    expect(await loadedBy("node_modules/ozone-db/bin/ozone.js --help")).toBe("\n");
    expect(await loadedBy("dist/libraries.js")).toBe("fontoxpath,iconv-lite,parse5,saxes\n");
  });

  test("works in a minified bundle, far from node_modules", async () => {
    const [format, extension] = type === "module" ? ["esm", ".mjs"] : ["cjs", ".cjs"];
    const outdir = join(project.root, "../bundle");
    const { warnings } = await build({
      absWorkingDir: project.root,
      entryPoints: ["src/main.ts", "src/libraries.ts"],
      bundle: true,
      minify: true,
      platform: "node",
      outExtension: { ".js": extension },
      format,
      outdir,
    });
    expect(warnings).toEqual([]);
    expect(await shell(`node main${extension}`, outdir)).toBe(TOUR);
    expect(await shell(`node libraries${extension}`, outdir)).toBe("[ 2 ] Page <a>é&#x20AC;</a> false\n");
  });
});
