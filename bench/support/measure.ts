import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";

export const MIB: number = 2 ** 20;

export function median(samples: readonly number[]): number {
  return percentile(samples, 0.5);
}

export function percentile(samples: readonly number[], share: number): number {
  return samples.toSorted((first, second) => first - second)[Math.floor(share * (samples.length - 1))] ?? Number.NaN;
}

export async function seconds(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** One measurement, and what the work returned, on which all systems must agree. */
export interface Sample {
  readonly value: number;
  readonly answer?: unknown;
}

export async function timed(work: () => unknown): Promise<Sample> {
  const start = performance.now();
  const answer = await work();
  return { value: (performance.now() - start) / 1000, answer };
}

/** Whole numbers below a limit, the same for the same seed. */
export function randomNumbers(seed: number): (limit: number) => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (limit) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

/** Counts allocated blocks, since a file may be sparse. */
export function bytesOnDisk(folder: string): number {
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => statSync(join(folder, name)));
  return files.reduce((sum, file) => sum + (file.isFile() ? file.blocks * 512 : 0), 0);
}

const folders: string[] = [];
process.on("exit", () => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

/** A folder that goes when the process ends. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "ozone-bench-"));
  folders.push(folder);
  return folder;
}

/** On Linux, `resourceUsage` would count the parent's memory too. */
export function peakMemoryMib(): number {
  if (process.platform !== "linux") return process.resourceUsage().maxRSS / 1024;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))?.[1]) / 1024;
}

export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
}

/** Prints a Markdown table, under a line that says where it was measured. */
export function printTable(header: readonly string[], rows: readonly (readonly string[])[]): void {
  const machine = `${cpus().length} cores (${cpus()[0]?.model}), ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(`\nNode ${process.versions.node} on ${process.platform}, ${machine}\n`);
  for (const row of [header, header.map(() => "---"), ...rows]) console.log(`| ${row.join(" | ")} |`);
}
