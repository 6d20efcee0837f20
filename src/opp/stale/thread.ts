/** The entry of the thread that `stale/index.ts` starts. */
import { parentPort, workerData } from "node:worker_threads";
import { differencesOf } from "./differences.js";

parentPort?.postMessage(differencesOf(JSON.parse(workerData)));
