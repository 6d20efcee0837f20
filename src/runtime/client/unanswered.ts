import { CONNECTION_ID, type Reply, type Request } from "../protocol/index.js";

export interface Pending {
  readonly request: Request;
  readonly onReply: (reply: Reply) => void;
}

/**
 * The requests on a socket that have no reply yet, by id. An id is used again once it has been answered, so a list
 * will do. A busy `Map` keeps replacing its table, and the old tables keep finished calls from being collected young.
 */
export class Unanswered {
  size = 0;

  private readonly byId: (Pending | undefined)[] = [undefined];
  /** By id, how many requests came before. */
  private readonly ranks: number[] = [0];
  private readonly freeIds: number[] = [];
  private added = 0;

  /** Gives the id that it has. */
  add(pending: Pending, id: number = this.freeIds.pop() ?? this.byId.length): number {
    this.byId[id] = pending;
    this.ranks[id] = this.added++;
    this.size++;
    return id;
  }

  take(id: number): Pending | undefined {
    const pending = this.byId[id];
    if (pending === undefined) return undefined;
    this.byId[id] = undefined;
    if (id !== CONNECTION_ID) this.freeIds.push(id);
    this.size--;
    return pending;
  }

  /** In the order they were added. */
  takeAll(): Pending[] {
    return [...this.byId.keys()]
      .sort((first, second) => (this.ranks[first] as number) - (this.ranks[second] as number))
      .flatMap((id) => this.take(id) ?? []);
  }
}
