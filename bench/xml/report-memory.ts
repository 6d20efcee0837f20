// For `node --import`: the process ends by telling its largest resident size. That of `resourceUsage` would count its parent's.
import { readFileSync, writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) process.on("exit", () => writeSync(2, readFileSync("/proc/self/status", "utf8")));
