/** Looks inside a database, with none of its classes and without changing it. See docs/inspector.md. */
import { setImmediate } from "node:timers/promises";
import { closedError, messageOf, withoutPasswords } from "../errors.js";
import type { OnProgress } from "../progress.js";
import { idOf } from "../runtime/codec/index.js";
import { Asker } from "./asker.js";
import { type Census, takeCensus } from "./census/index.js";
import type { Subject } from "./subject.js";
import type { Link, Named, Overview, Page, Paging, PassStatus, ReferrersView, Totals } from "./views.js";

export class Inspector {
  /** For what one look at the database can answer. The methods wait for the pass, and start it if need be. */
  readonly ask: Asker["ask"];
  private readonly asker: Asker;
  private census: Promise<Census> | undefined;
  private status: PassStatus = { state: "running", label: "Reading", share: 0 };
  private isClosed = false;

  constructor(
    private readonly subject: Subject,
    private readonly onProgress?: OnProgress,
  ) {
    this.asker = new Asker(subject);
    this.ask = this.asker.ask.bind(this.asker);
  }

  get label(): string {
    return this.subject.label;
  }

  get pass(): PassStatus {
    return this.status;
  }

  /** Forgets what it has seen, and starts a new pass unless one is under way. */
  refresh(): void {
    void this.asker.letGo();
    if (this.status.state !== "running") this.census = undefined;
    this.counted().catch(() => undefined);
  }

  async totals(): Promise<Totals> {
    return (await this.counted()).totals;
  }

  async overview(paging: Paging): Promise<Overview> {
    const totals = await this.totals();
    return { ...totals, names: await this.names("", paging), clusters: await this.ask("clusters", undefined) };
  }

  async names(text: string, paging: Paging): Promise<Page<Named>> {
    const page = (await this.counted()).names(text, paging);
    const links = await this.ask("links", page.items);
    return { ...page, items: page.items.map(({ name }, index) => ({ name, object: links[index] as Link })) };
  }

  async instances(classId: number, paging: Paging): Promise<Page<Link>> {
    const page = (await this.counted()).instances(classId, paging);
    return { ...page, items: await this.ask("links", page.items) };
  }

  async referrers(identity: string, paging: Paging): Promise<ReferrersView> {
    const census = await this.counted();
    const id = idOf(identity) ?? 0;
    const [bytes, page, path] = [census.bytesOf(id), census.referrersOf(id, paging), census.pathTo(id)];
    const items = await this.ask("neighbours", [...page.items, ...(path?.steps ?? [])]);
    const steps = items.splice(page.items.length);
    return {
      known: bytes !== undefined,
      bytes: bytes ?? 0,
      ...(census.totals.damage && { incomplete: true }),
      referrers: { ...page, items },
      ...(path && { path: { ...path, steps } }),
    };
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.census?.catch(() => undefined);
    await this.asker.letGo();
  }

  private counted(): Promise<Census> {
    this.census ??= this.count();
    return this.census;
  }

  private async count(): Promise<Census> {
    const startedAt = new Date().toISOString();
    this.status = { state: "running", label: "Reading", share: 0 };
    try {
      const work = takeCensus(this.subject.scan());
      for (;;) {
        const step = await (this.isClosed ? work.throw(closedError("database")) : work.next());
        if (step.done) {
          // A snapshot from before the pass would take its newest objects for deleted ones.
          await this.asker.letGo();
          this.status = { state: "done", startedAt };
          return step.value;
        }
        const { label, done, total = 1 } = step.value;
        this.status = { state: "running", label, share: done / total };
        this.onProgress?.(step.value);
        await setImmediate();
      }
    } catch (error) {
      this.status = { state: "failed", message: withoutPasswords(messageOf(error)) };
      throw error;
    }
  }
}
