import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const ROOT = new URL("../", import.meta.url);
const read = (path) => readFileSync(new URL(path, ROOT), "utf8");

/** The first column of the page's first table, from the top row down. */
const LAYERS = read("docs/architecture.md")
  .match(/^\| ---.*\n((?:\|.*\n)+)/m)[1]
  .trim()
  .split("\n")
  .map((row) => row.split("|")[1].match(/[\w*./-]+/g));
const USERS_OF_TS_MORPH = ["opp/", "cli/classes/"];

const SOURCES = readdirSync(new URL("src", ROOT), { recursive: true })
  .map((path) => path.replaceAll("\\", "/"))
  .filter((path) => /\.c?ts$/.test(path));

function holds(place, path) {
  return place === "*.ts" ? !path.includes("/") : path.startsWith(place);
}

function layerOf(path) {
  return LAYERS.findIndex((places) => places.some((place) => holds(place, path)));
}

function problemsIn(path, text) {
  if (layerOf(path) === -1) return [`${path} is in no row of the table`];
  return [...text.matchAll(/\b(?:from |import |import\(|require\()\s*"([^"]+)"/g)].flatMap(([, specifier]) => {
    if (/^(ts-morph|@ts-morph\/)/.test(specifier))
      return USERS_OF_TS_MORPH.some((place) => holds(place, path)) ? [] : [`${path} uses ts-morph`];
    if (!specifier.startsWith(".")) return [];
    const target = posix.join(posix.dirname(path), specifier).replace(/js$/, "ts");
    return layerOf(target) < layerOf(path) ? [`${path} imports ${target}`] : [];
  });
}

// The command line declares each command with a lazy import of its file, and nothing else may lead back up.
const isLoadingCommand = (problem) => /^cli\/(\w+\/)?program\.ts imports commands\//.test(problem);

test("imports go only down the table in docs/architecture.md", () => {
  const problems = SOURCES.flatMap((path) => problemsIn(path, read(`src/${path}`)));
  expect(problems.filter((problem) => !isLoadingCommand(problem))).toEqual([]);
});

test("the table names nothing that is gone", () => {
  expect(LAYERS.flat().filter((place) => !SOURCES.some((path) => holds(place, path)))).toEqual([]);
});

test.each([
  ["runtime/store/a.ts", 'import { b } from "../codec/b.js";', "imports runtime/codec/b.ts"],
  ["runtime/engine/a.ts", 'import type {\n  B,\n} from "../client/b.js";', "imports runtime/client/b.ts"],
  ["inspector/read/a.ts", 'export * from "../../admin/b.js";', "imports admin/b.ts"],
  ["xml/a.ts", 'import "../index.js";', "imports index.ts"],
  ["errors.ts", 'await import("./text/b.js");', "imports text/b.ts"],
  ["cli/a.ts", 'import { ts } from "ts-morph";', "uses ts-morph"],
  ["helpers/a.ts", "", "is in no row of the table"],
])("the check finds fault with %s", (path, text, problem) => {
  expect(problemsIn(path, text)).toEqual([`${path} ${problem}`]);
});
