import { OzoneError } from "../errors.js";
import { decodeSlots, identityOf, type Reference } from "../runtime/codec/index.js";
import { countOf, MAX_HEIGHT, type NodeSlots, type Records, widthOf } from "./nodes.js";

/** The entries of a collection by position, read without its class. Keys and values come as slots. */
export class StoredTree {
  /** The node last read at each depth, since readers mostly go in order. */
  private readonly path: { id: number; node: NodeSlots }[] = [];

  constructor(
    private readonly records: Records,
    private readonly id: number,
  ) {}

  get size(): number {
    return countOf(this.nodeAt(0, this.id));
  }

  entryAt(position: number): { key: unknown; value: unknown } {
    let rest = position;
    let { id } = this;
    for (let depth = 0; depth <= MAX_HEIGHT; depth++) {
      const node = this.nodeAt(depth, id);
      const [keys, values, counts] = node;
      if (counts.length === 0 && rest < widthOf(node)) return { key: keys[rest], value: values[rest] };
      let child = 0;
      for (; child < counts.length && rest >= (counts[child] as number); child++) rest -= counts[child] as number;
      if (child === counts.length) break;
      id = (values[child] as Reference).id;
    }
    throw this.damaged(`has no entry ${position}`);
  }

  private nodeAt(depth: number, id: number): NodeSlots {
    const known = this.path[depth];
    if (known?.id === id) return known.node;
    const record = this.records.load(id);
    if (record === undefined) throw this.damaged(`lacks its node ${identityOf(id)}`);
    const node = decodeSlots(record.state) as NodeSlots;
    this.path[depth] = { id, node };
    return node;
  }

  private damaged(problem: string): OzoneError {
    return new OzoneError("OZONE_CORRUPT", `The collection ${identityOf(this.id)} ${problem}. Run \`ozone recover\`.`);
  }
}
