const WORDS_PER_PAGE = 128;
const IDS_PER_PAGE = 32 * WORDS_PER_PAGE;

/** A set of object ids, at about one bit each where they are dense. */
export class IdSet {
  private readonly pages = new Map<number, Int32Array>();

  get isEmpty(): boolean {
    return this.pages.size === 0;
  }

  has(id: number): boolean {
    const word = this.pages.get(Math.floor(id / IDS_PER_PAGE))?.[(id % IDS_PER_PAGE) >> 5] ?? 0;
    return (word & (1 << (id & 31))) !== 0;
  }

  /** Says whether it was new. */
  add(id: number): boolean {
    const number = Math.floor(id / IDS_PER_PAGE);
    let page = this.pages.get(number);
    if (page === undefined) {
      page = new Int32Array(WORDS_PER_PAGE);
      this.pages.set(number, page);
    }
    const place = (id % IDS_PER_PAGE) >> 5;
    const word = page[place] as number;
    page[place] = word | (1 << (id & 31));
    return page[place] !== word;
  }

  delete(id: number): void {
    const number = Math.floor(id / IDS_PER_PAGE);
    const page = this.pages.get(number);
    if (page === undefined) return;
    const place = (id % IDS_PER_PAGE) >> 5;
    page[place] = (page[place] as number) & ~(1 << (id & 31));
    if (page[place] === 0 && page.every((word) => word === 0)) this.pages.delete(number);
  }

  *[Symbol.iterator](): Generator<number> {
    for (const [number, page] of this.pages) {
      for (const [place, word] of page.entries()) {
        for (let bit = 0; word !== 0 && bit < 32; bit++) {
          if (word & (1 << bit)) yield number * IDS_PER_PAGE + place * 32 + bit;
        }
      }
    }
  }
}
