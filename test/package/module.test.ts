import { expect, inject, test } from "vitest";
import { followGettingStarted } from "./journey.js";

const { tarball, packedFiles } = inject("release");

followGettingStarted({ source: tarball });

test("the tarball holds the built code and no sources, tests or fixtures", () => {
  expect(packedFiles).toEqual(expect.arrayContaining(["LICENSE", "bin/ozone.js", "dist/index.js", "dist/index.d.ts"]));
  expect(packedFiles).toEqual(expect.arrayContaining(["dist/inspector-page/page.js", "dist/inspector-page/style.css"]));
  expect(packedFiles.filter((path) => /^(?:src|test|fixtures|scripts)\//.test(path))).toEqual([]);
});
