import { hasCode } from "../errors.js";
import { OneAtATime } from "../one-at-a-time.js";
import type { Answer, Question, Topic } from "./read/index.js";
import type { Reading, Subject } from "./subject.js";

/** A snapshot is kept this long from when it was opened: answers are no older, and no space is held for longer. */
export const SNAPSHOT_MS = 5000;
/** A connection holds nothing, but a login is slow. */
const CONNECTION_MS = 60_000;

/** Puts questions to a database, one at a time, through a snapshot or a connection that it keeps for a while. */
export class Asker {
  private reading: Reading | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly turns = new OneAtATime();

  constructor(private readonly subject: Subject) {}

  ask<Name extends Topic>(topic: Name, question: Question<Name>): Promise<Answer<Name>> {
    return this.turns.run(() => this.answer(topic, question)) as Promise<Answer<Name>>;
  }

  /** The next question opens the database again. */
  letGo(): Promise<void> {
    return this.turns.run(() => this.close());
  }

  private async answer(topic: Topic, question: unknown): Promise<unknown> {
    const wasKept = this.reading !== undefined;
    const reading = this.reading ?? (await this.open());
    try {
      const task = reading.answer({ topic, question });
      for (;;) {
        const { done, value } = await task.next();
        if (done) return value;
      }
    } catch (error) {
      if (hasCode(error, "OZONE_BAD_ARGUMENT")) throw error;
      if (hasCode(error, "OZONE_NOT_FOUND") && !reading.holdsSnapshot) throw error;
      await this.close();
      // The object may be newer than the snapshot, or the server may have been restarted.
      if (wasKept) return this.answer(topic, question);
      throw error;
    }
  }

  private async open(): Promise<Reading> {
    const reading = await this.subject.openReading();
    this.reading = reading;
    this.timer = setTimeout(() => this.letGo(), reading.holdsSnapshot ? SNAPSHOT_MS : CONNECTION_MS).unref();
    return reading;
  }

  private async close(): Promise<void> {
    const { reading } = this;
    clearTimeout(this.timer);
    this.reading = undefined;
    // Nothing was written through it, so a failure to close loses nothing.
    await reading?.close().catch(() => undefined);
  }
}
