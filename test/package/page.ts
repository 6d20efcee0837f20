import { readFileSync } from "node:fs";

function blocksOf(page) {
  const markdown = readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), "utf8");
  return Array.from(markdown.matchAll(/^```(\w*)\n(.*?)^```$/gms), ([, language, code]) => ({ language, code }));
}

/** The lines of the page's shell blocks. */
export const commands = blocksOf("getting-started")
  .filter(({ language }) => language === "sh")
  .flatMap(({ code }) => code.trim().split("\n"));

/** Every other block, by the path in the comment that it starts with. */
export function filesOf(page) {
  const blocks = blocksOf(page).filter(({ language }) => language !== "sh");
  return Object.fromEntries(blocks.map(({ code }) => [/^\/\/ (\S+)\n/.exec(code)[1], code]));
}

export const files = filesOf("getting-started");

/** What the page tells a CommonJS project to do with a program that awaits at the top level. */
export function inAsyncFunction(code) {
  if (!/^await /m.test(code)) return code;
  const end = code.indexOf("\n\n");
  return `${code.slice(0, end)}\n\nasync function main(): Promise<void> {${code.slice(end)}}\nvoid main();\n`;
}
