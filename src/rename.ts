import fs from "node:fs";
import { hasCode } from "./errors.js";

const PAUSES_MS = [1, 4, 15, 30, 50, 100, 200, 400];
const HELD = ["EPERM", "EACCES", "EBUSY"];

/** Windows refuses a rename while another process, often a virus scanner, has either file open. So there it waits. */
export function renameFile(from: string, to: string): void {
  for (const pause of process.platform === "win32" ? PAUSES_MS : []) {
    try {
      fs.renameSync(from, to);
      return;
    } catch (error) {
      if (!HELD.some((code) => hasCode(error, code))) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  fs.renameSync(from, to);
}
