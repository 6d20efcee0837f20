import { clearTimeout, setTimeout } from "../../clock.js";
import { OzoneError } from "../../errors.js";
import { decodePlain } from "../codec/index.js";
import { failure, Operation, plainReply, type Reply, type Request, type Task } from "../protocol/index.js";

/** Starts the task of that name, or gives `undefined` if there is none. */
export type StartTask = (name: string, options: unknown) => Task | undefined;

const MAX_TASKS = 8;
/** A task may hold a snapshot, and with it disk space. */
const IDLE_TIMEOUT_MS = 5 * 60_000;

/** The long work that one client has under way. A task takes a step only when the client asks, which paces it. */
export class Tasks {
  private readonly running = new Map<number, { task: Task; timer: NodeJS.Timeout }>();
  private readonly ending = new Set<Promise<unknown>>();
  private step: Promise<void> | undefined;
  private lastId = 0;

  /** @param onEnd Called when a task has run to its end. */
  constructor(
    private readonly start: StartTask,
    private readonly onEnd: () => void,
  ) {}

  /** It takes one step at a time. */
  get isBusy(): boolean {
    return this.step !== undefined;
  }

  static handles({ operation }: Request): boolean {
    return operation === Operation.startTask || operation === Operation.stepTask;
  }

  handle(request: Request, onReply: (reply: Reply) => void): void {
    // A step belongs to no call, and so runs after those of this turn.
    this.step = Promise.resolve()
      .then(() => this.replyTo(request))
      .then(({ reply, done }) => {
        this.step = undefined;
        onReply(reply);
        if (done) this.onEnd();
      });
  }

  async close(): Promise<void> {
    await this.step;
    for (const id of this.running.keys()) this.end(id);
    await Promise.all(this.ending);
  }

  private async replyTo(request: Request): Promise<{ reply: Reply; done: boolean }> {
    try {
      if (request.operation === Operation.startTask) return { reply: plainReply(this.begin(request)), done: false };
      const step = await this.advance(request.target);
      return { reply: plainReply(step), done: step.done === true };
    } catch (error) {
      this.end(request.target);
      return { reply: failure(error, { withStacks: false }), done: false };
    }
  }

  private begin({ member, payload }: Request): number {
    if (this.running.size >= MAX_TASKS)
      throw new OzoneError("OZONE_LIMIT", `A connection may run ${MAX_TASKS} tasks at once.`);
    const task = this.start(member, (decodePlain(payload) as unknown[])[0]);
    if (task === undefined)
      throw new OzoneError("OZONE_BAD_ARGUMENT", `This server has no task named ${JSON.stringify(member)}.`);
    const id = ++this.lastId;
    this.running.set(id, { task, timer: setTimeout(() => this.end(id), IDLE_TIMEOUT_MS).unref() });
    return id;
  }

  private async advance(id: number): Promise<IteratorResult<unknown>> {
    const entry = this.running.get(id);
    if (entry === undefined) {
      throw new OzoneError("OZONE_TIMEOUT", "The server gave up the task, as its output went unread for five minutes.");
    }
    entry.timer.refresh();
    const step = await entry.task.next();
    if (step.done) this.end(id);
    return step;
  }

  private end(id: number): void {
    const entry = this.running.get(id);
    if (entry === undefined) return;
    this.running.delete(id);
    clearTimeout(entry.timer);
    const ending: Promise<unknown> = entry.task
      .return(undefined)
      .catch(() => undefined)
      .then(() => this.ending.delete(ending));
    this.ending.add(ending);
  }
}
