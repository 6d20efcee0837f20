import { readFileSync } from "node:fs";

/** This process's largest resident size, in MiB. On Linux, `resourceUsage` would count that of its parent too. */
export function peakMemoryMib(): number {
  const status = process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "";
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}
