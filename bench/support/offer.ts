import type { Sample } from "./measure.js";
import { MIB, peakMemoryMib } from "./measure.js";

type Jobs = Record<string, (...args: never[]) => Promise<Sample>>;

/** What the `Contender` of this process was given. */
export function readSetup<Setup>(): Setup {
  return JSON.parse(process.argv[2] as string);
}

/** Does the jobs that the `Contender` of this process asks for. One that fails ends the process. */
export function offer(jobs: Jobs): void {
  const all: Jobs = { ...jobs, peakMemory: async () => ({ value: peakMemoryMib() * MIB }) };
  process.on("message", async ({ job, args }: { job: string; args: never[] }) => {
    process.send?.(await (all[job] as Jobs[string])(...args));
  });
  process.on("disconnect", () => process.exit());
}
