import { spawnSync } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";
import { type Diagnostic, type GenerateOptions, GenerationError, generate } from "../../src/opp/index.js";

const repository = fileURLToPath(new URL("../..", import.meta.url));
export const FIXTURES = join(repository, "fixtures/opp");
const roots: string[] = [];
let lastLoad = Promise.resolve();

afterAll(() => {
  for (const root of roots) rmSync(root, { recursive: true, force: true });
});

export const STRICTEST = {
  target: "ES2023",
  lib: ["ES2023"],
  module: "NodeNext",
  types: ["node"],
  strict: true,
  skipLibCheck: false,
  declaration: true,
  noEmit: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noFallthroughCasesInSwitch: true,
  noUncheckedSideEffectImports: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  exactOptionalPropertyTypes: true,
  verbatimModuleSyntax: true,
  isolatedModules: true,
};

export const classSource = (name: string, members = "") =>
  `import { OzoneObject } from "ozone-db";\nexport class ${name} extends OzoneObject { ${members} }\n`;

/** A user's project in a temporary folder, with the built package installed. Without Node's types it loads faster. */
export class Workspace {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), "opp project ")));

  constructor(files: Record<string, string | Buffer | object>, installed = ["ozone-db"]) {
    roots.push(this.root);
    this.write({ "package.json": { type: "module" }, ...files });
    for (const name of installed) {
      const link = this.path(`node_modules/${name}`);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(name === "ozone-db" ? repository : join(repository, "node_modules", name), link, "junction");
    }
  }

  static fromFixture(name: string, compilerOptions: object = STRICTEST) {
    return new Workspace({ "tsconfig.json": { compilerOptions } }, ["ozone-db", "@types/node"]).copy(name, "src");
  }

  copy(fixture: string, folder: string) {
    const filter = (path: string) => !path.endsWith("ozone-generated");
    cpSync(join(FIXTURES, fixture), this.path(folder), { recursive: true, filter });
    return this;
  }

  path(name: string) {
    return join(this.root, name);
  }

  write(files: Record<string, string | Buffer | object>) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(
        this.path(name),
        typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
      );
    }
  }

  generated(name: string) {
    return readFileSync(this.path(`src/ozone-generated/${name}`), "utf8");
  }

  /** One at a time: Vitest now and then evaluates a module twice if two imports reach it at once. */
  load(name: string) {
    const loading = lastLoad.then(() => import(this.path(`src/${name}`)));
    lastLoad = loading.catch(() => undefined);
    return loading;
  }

  generate(options: Partial<GenerateOptions> = {}) {
    return generate({ paths: [this.path("src")], ...options });
  }

  diagnostics(options: Partial<GenerateOptions> = {}): readonly Diagnostic[] {
    try {
      return this.generate(options).warnings;
    } catch (error) {
      if (error instanceof GenerationError) return error.diagnostics;
      throw error;
    }
  }

  /** What the compiler complains of. */
  compile(...flags: string[]) {
    const { stdout, stderr } = this.node("node_modules/typescript/bin/tsc", flags);
    return stdout + stderr;
  }

  opp(...args: string[]) {
    return this.node("bin/ozone.js", ["opp", ...args]);
  }

  private node(script: string, args: string[]) {
    const env = { ...process.env, NO_COLOR: "1" };
    return spawnSync(process.execPath, [join(repository, script), ...args], { cwd: this.root, env, encoding: "utf8" });
  }
}
