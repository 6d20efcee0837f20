import type { PartInput } from "../classes/parts.js";
import { randomNumbers } from "../support/measure.js";

export type { PartInput };

/** Each method is one transaction. A read hands each part's x, y and type to JavaScript, which adds them up. */
export interface PartStore {
  insert(parts: PartInput[]): unknown;
  lookUp(ids: number[]): number | Promise<number>;
  traverse(id: number, hops: number): number | Promise<number>;
  /** The same, for a system that can be told that a call will not write. */
  traverseReadOnly?(id: number, hops: number): Promise<number>;
  close(): unknown;
}

export function checksum(x: number, y: number, type: string): number {
  return x + y + type.charCodeAt(type.length - 1);
}

/** Parts with ids from `first`. Nine connections in ten lead to the nearest 1% of all parts, the rest anywhere. */
export function makeParts(first: number, count: number): PartInput[] {
  const random = randomNumbers(first);
  const total = first + count;
  const zone = Math.floor(total / 100);
  const near = (id: number): number => Math.min(Math.max(id - (zone >> 1), 0), total - zone) + random(zone);
  return Array.from({ length: count }, (_, index) => ({
    id: first + index,
    type: `part-type${random(10)}`,
    x: random(100_000),
    y: random(100_000),
    build: 10_000 + random(3650),
    connections: Array.from({ length: 3 }, () => ({
      to: random(10) < 9 ? near(first + index) : random(total),
      type: `conn-type${random(10)}`,
      length: random(100_000),
    })),
  }));
}
