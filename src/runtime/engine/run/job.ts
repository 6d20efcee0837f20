import type { Reply, Request } from "../../protocol/index.js";
import type { IdSet } from "../../store/index.js";

export interface Sender {
  /** The objects that it has been given, and may yet ask for. */
  readonly held: IdSet;
  readonly readOnly: boolean;
  /** The size of its replies that wait for the disk. */
  undeliveredBytes: number;
}

/** A request on its way through the engine. */
export interface Job {
  /** Whose it is. One sender's requests take effect in order. */
  readonly sender: Sender;
  readonly request: Request;
  readonly onReply: (reply: Reply) => void;
}
