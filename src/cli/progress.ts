import type { OnProgress, Progress } from "../progress.js";
import type { Task } from "../runtime/protocol/index.js";
import { grouped } from "../text/numbers.js";
import { visible } from "../text/visible.js";

const REDRAW_MS = 100;
/** Work that is over sooner shows nothing. */
const QUIET_MS = 300;
const BAR_WIDTH = 24;
const CLEAR_LINE = "\r\x1b[K";

/** One line on stderr that shows how far long work is. It shows only on a terminal, and leaves nothing behind. */
export class ProgressLine {
  private nextDraw = performance.now() + QUIET_MS;
  private drawn = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, "isTTY" | "write"> = process.stderr) {}

  readonly show = ({ label, done, total }: Progress): void => {
    if (!this.stream.isTTY || process.env.TERM === "dumb" || performance.now() < this.nextDraw) return;
    this.nextDraw = performance.now() + REDRAW_MS;
    this.drawn = true;
    this.stream.write(`${CLEAR_LINE}${visible(`${label} ${total ? bar(Math.min(1, done / total)) : grouped(done)}`)}`);
  };

  clear(): void {
    if (this.drawn) this.stream.write(CLEAR_LINE);
    this.drawn = false;
  }
}

/** Runs a task with its progress shown, and gives its output piece by piece and then its result. */
export async function* outputOf<Output, Result>(
  task: Task<Output, Result>,
  quiet = false,
): AsyncGenerator<Output, Result> {
  const line = new ProgressLine();
  try {
    for (;;) {
      const { done, value } = await task.next();
      if (done) return value;
      if (!quiet) line.show(value);
      if (value.output !== undefined) yield value.output;
    }
  } finally {
    line.clear();
    await task.return(undefined as Result);
  }
}

/** Runs a task that has no output to its end, with its progress shown. */
export async function resultOf<Result>(task: Task<never, Result>): Promise<Result> {
  return (await outputOf(task).next()).value;
}

/** Runs work that reports its progress through a callback. */
export async function withProgress<Result>(work: (onProgress: OnProgress) => Promise<Result>): Promise<Result> {
  const line = new ProgressLine();
  try {
    return await work(line.show);
  } finally {
    line.clear();
  }
}

function bar(share: number): string {
  return `[${"#".repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH)}] ${Math.floor(share * 100)}%`;
}
