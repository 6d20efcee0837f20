import { type Command, CommanderError } from "commander";
import { reportFailure } from "../cli/report.js";
import { whyUnwritable } from "../cli/write-failure.js";
import { UserError, withoutPasswords } from "../errors.js";
import { visible } from "../text/visible.js";
import { createProgram } from "./program.js";

/** Runs the command line. Exit status 0 is success, 1 a finding or a failure, 2 wrong usage. */
export async function main(argv: readonly string[]): Promise<void> {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, is not a failure. Node 20 on Windows may call that EOF.
    if (error.code === "EPIPE" || error.code === "EOF") process.exit();
    process.exit(reportFailure(new UserError(`Cannot write the output: ${whyUnwritable(error)}`)));
  });
  try {
    await reportingUsage(createProgram()).parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else process.exitCode = reportFailure(error);
  }
  // A user's classes may have left a timer or a socket that would keep the process alive.
  await Promise.all([process.stdout, process.stderr].map(flush));
  process.exit();
}

/** Commander repeats what was typed. The only line that it adds is a suggestion. */
function reportingUsage(command: Command): Command {
  command.commands.forEach(reportingUsage);
  return command.configureOutput({
    outputError(text, write) {
      const lines = text.trimEnd().split(/\n(?=\(Did you mean [\w ,-]+\?\)$)/);
      write(lines.map((line) => `${withoutPasswords(visible(line))}\n`).join(""));
    },
  });
}

function flush(stream: NodeJS.WriteStream): Promise<unknown> {
  return new Promise((resolve) => stream.write("", resolve));
}
