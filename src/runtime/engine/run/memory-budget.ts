import { getHeapStatistics } from "node:v8";

const CHARGES_BETWEEN_SAMPLES = 2048;
/** The limit that V8 reports includes the young generation, so the heap is nearly full well before it. */
const FULL_SHARE = 0.6;

/** Counts the memory that one run uses, by estimate. */
export class MemoryBudget {
  private bytes = 0;
  private charges = 0;
  private heapAtFirstSample: number | undefined = undefined;

  constructor(private readonly limit: number) {}

  /** Gives false once the budget is spent. */
  charge(bytes: number): boolean {
    this.bytes += bytes;
    return this.bytes <= this.limit && (++this.charges % CHARGES_BETWEEN_SAMPLES !== 0 || !this.fillsHeap());
  }

  /** What a method puts into new objects is not seen until it ends, so a busy run looks at the real heap too. */
  private fillsHeap(): boolean {
    const { used_heap_size: used, heap_size_limit: size } = getHeapStatistics();
    this.heapAtFirstSample ??= used;
    return used > FULL_SHARE * size && used - this.heapAtFirstSample > this.limit;
  }
}
