import ts5 from "typescript5";
import { describe, expect, it } from "vitest";
import { STRICTEST, Workspace } from "../opp/workspace.js";

const { verbatimModuleSyntax: _, ...common } = STRICTEST;

/** In CommonJS, `verbatimModuleSyntax` forbids `import` altogether. */
const SETUPS = {
  NodeNext: ["module", STRICTEST],
  bundler: ["module", { ...STRICTEST, module: "ESNext", moduleResolution: "bundler" }],
  CommonJS: ["commonjs", { ...common, module: "Node16", moduleResolution: "Node16" }],
  node10: [
    "commonjs",
    { ...common, module: "CommonJS", moduleResolution: "node10", target: "ES2020", lib: ["ES2020"] },
  ],
} as const;

const workspace = Workspace.fromFixture("shapes");
const libraries = new Map<string, ts5.SourceFile | undefined>();

/** Checks the project and Ozone's declarations. JavaScript's and Node's would take most of the time. */
function compileWithVersion5(compilerOptions: object) {
  const { options, fileNames } = ts5.parseJsonConfigFileContent({ compilerOptions }, ts5.sys, workspace.root);
  const host = ts5.createCompilerHost(options);
  const parse = host.getSourceFile;
  const isLibrary = (path: string) => /\/node_modules\/(?:typescript5|@types|undici-types)\//.test(path);
  host.getCurrentDirectory = () => workspace.root;
  host.getSourceFile = (path, ...settings) => {
    if (!isLibrary(path)) return parse(path, ...settings);
    if (!libraries.has(path)) libraries.set(path, parse(path, ...settings));
    return libraries.get(path);
  };
  const program = ts5.createProgram(fileNames, options, host);
  const files = program.getSourceFiles().filter(({ fileName }) => !isLibrary(fileName));
  expect(files.map(({ fileName }) => fileName)).toContainEqual(expect.stringContaining("/dist/types/codegen.d.ts"));
  const complaints = [
    ...program.getOptionsDiagnostics(),
    ...files.flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]),
  ];
  return ts5.formatDiagnostics(complaints, host);
}

describe.each(Object.entries(SETUPS))(
  "under %s, right calls compile and wrong ones do not",
  (name, [type, options]) => {
    it(
      name === "node10" ? "with TypeScript 5, the last to have it" : "with TypeScript 5 and the current release",
      () => {
        workspace.write({ "package.json": { type }, "tsconfig.json": { compilerOptions: options } });
        expect(workspace.generate().warnings).toEqual([]);
        expect(compileWithVersion5(options)).toBe("");
        if (name !== "node10") expect(workspace.compile()).toBe("");
      },
    );
  },
);
