import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { VERSION } from "../src/version.js";

test("the version in the source is that of the package", () => {
  expect(VERSION).toBe(JSON.parse(readFileSync(new URL("../package.json", import.meta.url), "utf8")).version);
});

test("in the build, each exported class has the name that it is exported by", () => {
  const script = `
    import { entries } from "${new URL("../dist/code/entries.js", import.meta.url)}";
    const exported = Object.values(entries).flatMap(Object.entries);
    console.log(exported.filter(([name, value]) => typeof value === "function" && value.name !== name).length + "");`;
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" })).toMatch(/^0\n$/);
});
