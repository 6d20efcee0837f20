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
  return place.endsWith("*.ts") ? posix.dirname(path) === posix.dirname(place) : path.startsWith(place);
}

function layerOf(path) {
  return LAYERS.findIndex((places) => places.some((place) => holds(place, path)));
}

function specifiersIn(text) {
  return [...text.matchAll(/\b(?:from |import |import\(|require\()\s*"([^"]+)"/g)].map(([, specifier]) => specifier);
}

function targetOf(path, specifier) {
  return posix.join(posix.dirname(path), specifier).replace(/js$/, "ts");
}

function problemsIn(path, text) {
  if (layerOf(path) === -1) return [`${path} is in no row of the table`];
  return specifiersIn(text).flatMap((specifier) => {
    if (/^(ts-morph|@ts-morph\/)/.test(specifier))
      return USERS_OF_TS_MORPH.some((place) => holds(place, path)) ? [] : [`${path} uses ts-morph`];
    if (!specifier.startsWith(".")) return [];
    const target = targetOf(path, specifier);
    return layerOf(target) < layerOf(path) ? [`${path} imports ${target}`] : [];
  });
}

/** A path of imports, of types too, that ends where it began. */
function circleIn(texts) {
  const cleared = new Set();
  const search = (path, trail) => {
    if (trail.includes(path)) return [...trail.slice(trail.indexOf(path)), path];
    if (cleared.has(path) || !texts.has(path)) return undefined;
    for (const specifier of specifiersIn(texts.get(path))) {
      const circle = search(targetOf(path, specifier), [...trail, path]);
      if (circle) return circle;
    }
    cleared.add(path);
    return undefined;
  };
  return [...texts.keys()].map((path) => search(path, [])).find(Boolean);
}

const ENGINE = new Map(
  SOURCES.filter((path) => path.startsWith("runtime/engine/")).map((path) => [path, read(`src/${path}`)]),
);

test("imports go only down the table in docs/architecture.md", () => {
  const problems = SOURCES.flatMap((path) => problemsIn(path, read(`src/${path}`)));
  expect(problems).toEqual([]);
});

test("the engine's files form no circle", () => {
  expect(circleIn(ENGINE)).toBeUndefined();
  const sabotaged = new Map(ENGINE).set("runtime/engine/run/workspace.ts", 'import type { Run } from "./run.js";');
  expect(circleIn(sabotaged)).toContain("runtime/engine/run/run.ts");
});

test("the run and the floors below it name nothing of those above", () => {
  const lower = [...ENGINE].filter(([path]) => layerOf(path) >= layerOf("runtime/engine/run/run.ts"));
  expect(lower.length).toBeGreaterThan(0);
  const naming = lower.filter(([, text]) => /postgres|transaction|garbage|collector|sharing/i.test(text));
  expect(naming.map(([path]) => path)).toEqual([]);
});

test("the table names nothing that is gone", () => {
  expect(LAYERS.flat().filter((place) => !SOURCES.some((path) => holds(place, path)))).toEqual([]);
});

test.each([
  ["runtime/store/a.ts", 'import { b } from "../codec/b.js";', "imports runtime/codec/b.ts"],
  ["runtime/engine/a.ts", 'import type {\n  B,\n} from "../client/b.js";', "imports runtime/client/b.ts"],
  ["runtime/engine/run/a.ts", 'import type { B } from "../jobs/b.js";', "imports runtime/engine/jobs/b.ts"],
  ["cli/a.ts", 'import("../commands/b.js");', "imports commands/b.ts"],
  ["inspector/read/a.ts", 'export * from "../../admin/b.js";', "imports admin/b.ts"],
  ["xml/a.ts", 'import "../index.js";', "imports index.ts"],
  ["errors.ts", 'await import("./text/b.js");', "imports text/b.ts"],
  ["cli/a.ts", 'import { ts } from "ts-morph";', "uses ts-morph"],
  ["helpers/a.ts", "", "is in no row of the table"],
])("the check finds fault with %s", (path, text, problem) => {
  expect(problemsIn(path, text)).toEqual([`${path} ${problem}`]);
});
