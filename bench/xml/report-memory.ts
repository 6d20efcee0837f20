// For `node --import`: the process ends by telling its largest resident size.
import { writeSync } from "node:fs";
import { isMainThread } from "node:worker_threads";

if (isMainThread) process.on("exit", () => writeSync(2, `\npeak KiB ${process.resourceUsage().maxRSS}\n`));
