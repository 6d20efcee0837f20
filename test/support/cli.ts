/** Runs the built command line as a user would. Call `cleanUp` after the tests that use it. */
import { type ChildProcess, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { compiledClasses } from "./compiled-classes.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BANK_CLASSES = compiledClasses("bank");

export interface RunOptions {
  cwd?: string;
  env?: Record<string, string>;
  input?: string;
}

export interface Outcome {
  /** `null` if a signal killed it. */
  status: number | null;
  stdout: string;
  stderr: string;
}

export interface Running {
  process: ChildProcess;
  exited: Promise<Outcome>;
  stop(signal?: NodeJS.Signals): Promise<Outcome>;
}

const running = new Set<Running>();
const folders: string[] = [];

export function spawnOzone(args: string[], { cwd, env, input }: RunOptions = {}): Running {
  const inherited = Object.entries(process.env).filter(([name]) => !/^OZONE_|^(NO|FORCE)_COLOR$/.test(name));
  const child = spawn(process.execPath, [join(ROOT, "bin/ozone.js"), ...args], {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: [input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
  });
  child.stdin?.end(input);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const exited = new Promise<Outcome>((resolve, reject) => {
    child.on("error", reject).on("close", (status) => {
      running.delete(command);
      resolve({ status, ...output });
    });
  });
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  const command = { process: child, exited, stop };
  running.add(command);
  return command;
}

export function ozone(args: string[], options?: RunOptions): Promise<Outcome> {
  return spawnOzone(args, options).exited;
}

/** Runs `ozone serve` on a free port, and waits for its URL. */
export function startServer(args: string[], options?: RunOptions): Promise<Running & { url: string }> {
  const server = spawnOzone(["serve", "--port", "0", ...args], options);
  return new Promise((resolve, reject) => {
    server.process.stdout?.once("data", (line: string) => resolve({ ...server, url: line.trim() }));
    server.exited.then(({ status, stderr }) => reject(new Error(`serve exited with ${status}: ${stderr}`)), reject);
  });
}

/** A temporary folder that holds the given files. */
export function scratch(files: Record<string, string | Buffer> = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "ozone-cli-")));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** As `scratch`, with this package installed. */
export function project(files: Record<string, string>): string {
  const folder = scratch(files);
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/ozone-db"), "junction");
  return folder;
}

export async function cleanUp(): Promise<void> {
  await Promise.all([...running].map((command) => command.stop("SIGKILL")));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}
