import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ts } from "ts-morph";
import { afterAll, expect, test } from "vitest";
import { generate } from "../../src/opp/index.js";
import { createRoot } from "../cli/helpers.js";
import { cleanUp, ozone, project, startServer } from "../support/cli.js";

afterAll(cleanUp);

const probe = (kinds) => `
import { OzoneObject } from "ozone-db";
import { Colour, Size, type Named } from "${kinds}";

console.log("loading");
setInterval(() => {}, 1000);

class Base {
  kept = "inherited";
  erased = "inherited";
}
class Fields extends Base implements Named {
  declare kept: string;
  erased!: string;
  unset?: number;
  early = (() => this.name)();
  constructor(readonly name: string) { super(); }
}

export class Probe extends OzoneObject {
  report(): unknown {
    let strict = false;
    try { (Object.freeze({}) as any).x = 1; } catch { strict = true; }
    return { fields: Object.entries(new Fields("n")).join(" "), enums: [Colour[1], Size.Large], strict };
  }
}`;
const KINDS =
  "export enum Colour { Red, Green } export const enum Size { Large = 9 } export interface Named { name: string }";
const DEFINED = "kept,inherited erased, name,n unset, early,";
const ASSIGNED = "kept,inherited erased,inherited name,n early,n";

function generated(type, options, kinds = "./kinds.js") {
  const compilerOptions = { strict: true, module: "NodeNext", target: "ES2022", types: [], ...options };
  const cwd = project({
    "package.json": JSON.stringify({ type }),
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "src/probe.ts": probe(kinds),
    "src/kinds.ts": KINDS,
  });
  generate({ paths: [join(cwd, "src")] });
  return cwd;
}

async function expectReport(cwd, fields, args = []) {
  const server = await startServer(args, { cwd });
  await createRoot(server.url, "probe", "Probe");
  const { stdout } = await ozone(["call", server.url, "probe", "report"]);
  expect(JSON.parse(stdout)).toEqual({ fields, enums: ["Green", 9], strict: true });
  expect(await server.stop()).toEqual({ status: 0, stdout: `${server.url}\n`, stderr: "loading\n" });
}

test.concurrent("ES modules that define fields, with paths and a stale .js beside a source", async () => {
  const cwd = generated("module", { paths: { "@app/*": ["./src/*"] } }, "@app/kinds.js");
  writeFileSync(join(cwd, "src/probe.js"), 'throw new Error("stale");');
  await expectReport(cwd, DEFINED);
});

test.concurrent("CommonJS with a target that assigns fields", async () => {
  await expectReport(generated("commonjs", { target: "ES2020" }), ASSIGNED);
});

test.concurrent.each([
  ["module", true, DEFINED],
  ["commonjs", false, ASSIGNED],
])("what tsc compiled gives the same: %s", async (type, useDefineForClassFields, fields) => {
  const cwd = generated(type, {});
  ts.createProgram([join(cwd, "src/ozone-generated/classes.ts")], {
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    rootDir: join(cwd, "src"),
    outDir: join(cwd, "build"),
    noLib: true,
    useDefineForClassFields,
  }).emit();
  await expectReport(cwd, fields, ["--classes", "build/ozone-generated"]);
});
