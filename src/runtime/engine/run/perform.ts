import { OzoneError } from "../../../errors.js";
import { Encoder, Packed, type Payload } from "../../codec/index.js";
import { failure, packagingOf, type Reply } from "../../protocol/index.js";
import type { ArgumentChecker } from "../arguments/checker.js";
import type { Method, ObjectType } from "../classes/object-type.js";
import type { Write } from "../objects/write.js";
import { requireReadable } from "./footprint.js";
import type { Job } from "./job.js";
import { Performance } from "./operations.js";
import { Run } from "./run.js";
import { RunEncoding } from "./run-encoding.js";
import type { Source } from "./source.js";

/** What a run came to. */
export interface Outcome {
  readonly reply: Reply;
  /** For an isolated run: the reply less its stack traces, which differ from run to run. */
  readonly essence: Payload | undefined;
  /** None if it failed. */
  readonly writes: readonly Write[];
  readonly usedTransients: boolean;
}

export interface Gate {
  admits(writes: readonly Write[]): boolean;
}

type Call = Pick<Job, "request" | "sender">;

const NEEDS_COPIES = Symbol("needs copies");

/** Carries out requests, each in a run of its own. It publishes nothing, and does not throw. */
export class Performer {
  /** @param isolated Its runs have transient fields of their own, as those on a private source must. */
  constructor(
    private readonly source: Source,
    private readonly checker: ArgumentChecker,
    private readonly isolated: boolean,
  ) {}

  /** Gives `undefined`, with the run undone, if `gate` does not admit its writes. */
  perform(call: Call, gate?: Gate): Outcome | undefined {
    const outcome = this.attempt(call, gate, !this.isolated);
    // It may have failed only because a value was frozen.
    return outcome === NEEDS_COPIES ? (this.attempt(call, gate, false) as Outcome | undefined) : outcome;
  }

  private attempt(call: Call, gate: Gate | undefined, mayShare: boolean): Outcome | undefined | typeof NEEDS_COPIES {
    const run = new Run(this.source, this.isolated);
    run.held = call.sender.held;
    const performance = new Performance(run, call.request, this.checker, mayShare);
    run.begin();
    try {
      const settlement = performance.settle();
      if (!run.copier.areLoansIntact) return NEEDS_COPIES;
      if (call.sender.readOnly && settlement.realWrite !== undefined) {
        throw new OzoneError("OZONE_READ_ONLY", "This user may only read, and the call wrote. It was undone.");
      }
      const { result, writes } = settlement;
      if (writes.length > 0) requireReadable(settlement, run.entered);
      if (gate?.admits(writes) === false) return undefined;
      const mayHaveStacks = this.isolated && !(result instanceof Packed) && result.includes("stack");
      const essence = mayHaveStacks
        ? new Encoder(clientEncoding(run, false)).payload(performance.result, "", 1 + packagingOf(call.request.member))
        : undefined;
      settlement.accept();
      return outcomeOf(run, { failed: false, payload: result }, essence, writes);
    } catch (thrown) {
      if (run.copier.hasLent) {
        // A method that has met transient fields is likely to again, and would always run twice.
        (performance.borrower as Method).mayBorrow &&= run.copier.mayLend;
        return NEEDS_COPIES;
      }
      const error = run.interruption ? run.interruption.error : thrown;
      const classOf = (instance: object): ObjectType | undefined => run.space.schema.typeOf(instance);
      const reply = (withStacks: boolean): Reply =>
        failure(error, { context: clientEncoding(run, withStacks), withStacks, classOf });
      const essence = this.isolated ? reply(false).payload : undefined;
      return outcomeOf(run, reply(true), essence, []);
    } finally {
      run.end();
    }
  }
}

function outcomeOf(run: Run, reply: Reply, essence: Payload | undefined, writes: readonly Write[]): Outcome {
  return { reply, essence, writes, usedTransients: run.ownTransients !== undefined && run.ownTransients.used.size > 0 };
}

function clientEncoding(run: Run, withStacks: boolean): RunEncoding {
  return Object.assign(new RunEncoding(run), { forClient: true, withStacks });
}
