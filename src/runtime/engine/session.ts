import { OzoneError } from "../../errors.js";
import type { Connection, Directory, Reply, Request } from "../protocol/index.js";
import { IdSet } from "../store/index.js";
import type { Engine } from "./engine.js";

/** A client that comes from another engine may hold ids of which this one has not heard yet. */
const UNHEARD_IDS = 2 ** 22;

/** One client's dealings with an engine. Closing it leaves the engine open. */
export class Session implements Connection {
  /** The requests that have no reply yet. */
  inFlight = 0;
  undeliveredBytes = 0;
  readonly held: IdSet = new IdSet();

  private onIdle: (() => void) | undefined;

  constructor(
    private readonly engine: Engine,
    readonly readOnly = false,
  ) {
    engine.senders.add(this);
  }

  get directory(): Directory {
    return this.engine.directory;
  }

  send(request: Request, onReply: (reply: Reply) => void): void {
    this.inFlight++;
    const replied = (reply: Reply): void => {
      this.inFlight--;
      onReply(reply);
      if (this.inFlight === 0) this.onIdle?.();
    };
    this.engine.submit({ sender: this, request, onReply: replied });
  }

  /** Spares objects that the client was given on an earlier connection. */
  hold(ids: Iterable<number>): void {
    const limit = this.engine.idLimit + (this.engine.store.sharing ? UNHEARD_IDS : 0);
    for (const id of ids) if (id > 0 && id < limit) this.held.add(Math.floor(id));
  }

  async close(
    reason: unknown = new OzoneError("OZONE_CLOSED", "The database was closed, and the transaction undone."),
  ): Promise<void> {
    // Its own calls may be waiting for one of its transactions, which nobody will end now.
    this.engine.abandon(this, true, reason);
    if (this.inFlight > 0) {
      await new Promise<void>((resolve) => {
        this.onIdle = resolve;
      });
    }
    this.engine.abandon(this, false, reason);
    this.engine.senders.delete(this);
  }
}
