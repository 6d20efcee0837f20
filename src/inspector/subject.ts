import type { Task } from "../runtime/protocol/index.js";
import type { Topic } from "./read/index.js";
import type { ScanBatch, ScanEnd } from "./read/scan.js";

/** The database that an inspector looks at: a way to run the tasks of `read/` beside its data, wherever that is. */
export interface Subject {
  /** What to call it. It holds no password. */
  readonly label: string;
  openReading(): Promise<Reading>;
  scan(): Task<ScanBatch, ScanEnd>;
}

/** Answers many questions at the cost of one login or one snapshot. */
export interface Reading {
  /** All its answers are of one commit, whose space it holds until it is closed. */
  readonly holdsSnapshot: boolean;
  answer(request: { topic: Topic; question: unknown }): Task;
  close(): Promise<void>;
}
