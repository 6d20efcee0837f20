import { closeSync, openSync, writeSync } from "node:fs";
import { randomNumbers } from "../support/measure.js";

const WORDS = "the of a river night café salt &amp; winter garden letters from Zürich small history engine".split(" ");

/** Writes a list of books, about 20 bytes a node, in the very form that Ozone writes it back. */
export function writeCatalogue(path: string, bytes: number): void {
  const random = randomNumbers(1);
  const words = (count: number): string => Array.from({ length: count }, () => WORDS[random(WORDS.length)]).join(" ");
  const book = (id: number): string => `
  <book id="b${id}" year="${1900 + random(125)}">
    <title xml:lang="en">${words(4)}</title>
    <m:author>${words(2)}</m:author>
    <price currency="EUR">${random(9000) / 100}</price>
    <summary>${words(18)} <em>${words(2)}</em> ${words(12)}</summary>
  </book>`;
  const file = openSync(path, "w");
  let size = writeSync(file, '<?xml version="1.0" encoding="UTF-8"?>\n<catalogue xmlns:m="urn:example:meta">');
  for (let id = 0; size < bytes; ) size += writeSync(file, Array.from({ length: 100 }, () => book(id++)).join(""));
  writeSync(file, "\n</catalogue>\n");
  closeSync(file);
}
