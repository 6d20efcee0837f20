import { constants } from "node:os";

/** Windows has no SIGTERM. There Ctrl-Break is SIGBREAK, and closing the console is SIGHUP. */
export const STOP_SIGNALS: readonly NodeJS.Signals[] =
  process.platform === "win32" ? ["SIGINT", "SIGBREAK", "SIGHUP"] : ["SIGINT", "SIGTERM"];

/** Under npm, one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MILLISECONDS = 250;

/** Resolves on the first of these signals. A second one ends the process. */
export function stopRequest(): Promise<void> {
  return new Promise((resolve) => {
    let firstAt: number | undefined;
    const onSignal = (signal: NodeJS.Signals): void => {
      if (firstAt !== undefined) {
        setTimeout(() => exitFor(signal), Math.max(0, firstAt + ECHO_MILLISECONDS - performance.now()));
      }
      firstAt ??= performance.now();
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

/** Exits with the status that a shell gives to a process which that signal killed. */
export function exitFor(signal: NodeJS.Signals): never {
  process.exit(128 + constants.signals[signal]);
}
