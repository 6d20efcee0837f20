/** How commands print text that is not all their own. */
import { type Spelling, visible } from "../text/visible.js";

/** Taken now, since loading the classes puts one that writes to stderr in its place. */
const results = globalThis.console;

/** One line for people, wherever it goes. */
export function say(line: string): void {
  results.log(visible(line));
}

/** Lines for scripts, which a pipe gets as they are. */
export function printData(text: string): void {
  results.log(process.stdout.isTTY ? forTerminal(text) : text);
}

export function printJson(value: unknown): void {
  printData(JSON.stringify(value, undefined, 2));
}

export function forTerminal(data: string, spell?: Spelling): string {
  return visible(data.replaceAll("\r\n", "\n"), "\n\t", spell);
}
