import type { Cell } from "./cell.js";

/** Returning another object from a constructor makes a subclass put its private fields on that object. */
export class Host {
  constructor(host: object) {
    // biome-ignore lint/correctness/noConstructorReturn: that is this class's whole purpose
    return host;
  }
}

/** Ties an object to its cell with a private field, which users' code cannot see or copy. */
class Link extends Host {
  readonly #cell: Cell;

  constructor(host: object, cell: Cell) {
    super(host);
    this.#cell = cell;
  }

  static cellOf(value: object): Cell | undefined {
    return #cell in value ? value.#cell : undefined;
  }
}

export const cellOf: (value: object) => Cell | undefined = Link.cellOf;

export function link(object: object, cell: Cell): void {
  new Link(object, cell);
}
