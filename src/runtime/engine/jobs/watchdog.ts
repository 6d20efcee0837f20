import { once } from "node:events";
import type { MessagePort, Worker } from "node:worker_threads";
import { announcements } from "../../../heap.js";

/** What watched code took too much of. */
export type Excess = "time" | "memory";

const IDLE = 0;
const DOOMED = -1;
const LAST_TICKET = 2 ** 30;

/**
 * Runs in a thread of its own. It counts its own ticks and not the clock, so that a process that was suspended is not
 * blamed for it.
 */
const THREAD_SOURCE = `
  const { parentPort, workerData: { state, announced, timeout, maxGrowth } } = require("node:worker_threads");
  const { Session } = require("node:inspector");
  const tick = Math.min(20, Math.max(1, timeout / 10));
  let [watched, waited, leastMemory] = [${IDLE}, 0, 0];
  setInterval(() => {
    const ticket = Atomics.load(state, 0);
    [watched, waited] = [ticket, ticket === watched ? waited + tick : 0];
    if (ticket <= ${IDLE} || waited === 0) return;
    const memory = process.memoryUsage.rss();
    if (waited === tick || memory < leastMemory) leastMemory = memory;
    const excess = waited >= timeout ? "time" : memory - leastMemory > maxGrowth + announced[0] ? "memory" : "";
    if (!excess || Atomics.compareExchange(state, 0, ticket, ${DOOMED}) !== ticket) return;
    const session = new Session();
    session.connectToMainThread();
    session.post("Runtime.terminateExecution", () => {
      parentPort.postMessage(excess);
      // Garbage left in place would make room in which the next such call could grow unseen.
      session.post("HeapProfiler.collectGarbage", () => session.disconnect());
    });
  }, tick);
`;

/**
 * Stops code that runs for too long, or fills the memory. The `timeout` of `vm` would do for the first, but it starts a
 * thread for each use, which costs more than a remote call.
 *
 * V8 unwinds the whole stack, and runs no `catch` or `finally`. So watched code must run under `enter`, which calls
 * back from a message port of its own, where there is nothing of Node's on the stack to damage.
 */
export class Watchdog {
  /** Called after watched code has been stopped. */
  onCut: (excess: Excess) => void = () => undefined;

  private readonly announced = announcements();
  private ticket = IDLE;
  private work: (() => void) | undefined;

  /**
   * Gives `undefined` where Node cannot do this.
   *
   * @param maxGrowth By how many bytes the process may grow during one run, beyond what is announced for large values.
   */
  static async start(timeout: number, maxGrowth: number): Promise<Watchdog | undefined> {
    const { isMainThread, MessageChannel, Worker } = await import("node:worker_threads");
    if (!isMainThread || !process.features.inspector) return undefined;
    const state = new Int32Array(new SharedArrayBuffer(4));
    const workerData = { state, announced: announcements(), timeout, maxGrowth };
    const thread = new Worker(THREAD_SOURCE, { eval: true, execArgv: [], workerData });
    await once(thread, "online");
    return new Watchdog(state, thread, new MessageChannel());
  }

  private constructor(
    private readonly state: Int32Array,
    private readonly thread: Worker,
    private readonly ports: { port1: MessagePort; port2: MessagePort },
  ) {
    thread.on("message", (excess: Excess) => {
      Atomics.store(state, 0, IDLE);
      this.onCut(excess);
    });
    ports.port1.on("message", () => this.work?.());
  }

  enter(work: () => void): void {
    this.work = work;
    this.ports.port2.postMessage(0);
  }

  arm(): void {
    this.announced[0] = 0;
    this.ticket = (this.ticket % LAST_TICKET) + 1;
    Atomics.store(this.state, 0, this.ticket);
  }

  /** If the time ran out first, this waits to be stopped: what comes after it is never cut in two. */
  disarm(): void {
    while (Atomics.compareExchange(this.state, 0, this.ticket, IDLE) === DOOMED);
  }

  async stop(): Promise<void> {
    this.ports.port1.close();
    await this.thread.terminate();
  }
}
