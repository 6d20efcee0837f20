import { type Command, InvalidArgumentError, Option } from "commander";
import { addCommand } from "../cli/declare.js";
import { MAX_PAGE_SIZE, PAGE_SIZE } from "../inspector/views.js";

export function addInspectCommand(program: Command): void {
  const inTerminal = (flags: string, help: string): Option => new Option(flags, help).conflicts("web");
  addCommand(
    program,
    "inspect",
    () => import("../commands/inspect.js"),
    "inspect ./db",
    "inspect ./db bank",
    "inspect ./db o18 --referrers",
    "inspect ozonedb:remote://localhost:3333 --web",
  )
    .description("look inside a database, here or in a browser; needs no classes and changes nothing")
    .argument("<db>", "a database directory or URL")
    .argument("[name|identity]", "the object to show instead of the overview")
    .addOption(inTerminal("--json", "print JSON"))
    .addOption(inTerminal("--referrers", "show what refers to the object, and the name that keeps it alive"))
    .addOption(inTerminal("--at <place>", "show a value in the object that was cut short").conflicts("referrers"))
    .addOption(inTerminal("--class <name>", "show a class and list its objects"))
    .addOption(inTerminal("--from <n>", "where the page starts").argParser(between(0, Number.MAX_SAFE_INTEGER)))
    .addOption(inTerminal("--limit <n>", `rows in a page (default: ${PAGE_SIZE})`).argParser(between(1, MAX_PAGE_SIZE)))
    .option("--web", "serve a page on this machine, and print its URL")
    .addOption(new Option("--port <n>", "the page's port (default: a free one)").argParser(between(0, 65535)));
}

function between(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}
