import { Price } from "../../fixtures/differential/src/price.js";
import { READS, WRITES } from "../../fixtures/differential/src/world.js";
import { Random } from "../store/support/random.js";

const PRIMITIVES = [undefined, null, true, 0, -0, 1.5, Number.NaN, 2 ** 40, -7n, "", "é\ud800", "text ".repeat(30)];

/** Random programs. Each seed favours a few steps, so that it goes deep where an even mix would stay shallow. */
export class Programs extends Random {
  private lastId = 0;
  /** A stale memo shows only between a few particular steps, so every third seed does little else. */
  private readonly isOfMemos;
  private readonly reads = this.favouring(Object.keys(READS), ["totals", "totals"]);
  private readonly writes = this.favouring(Object.keys(WRITES), ["make", "move", "move", "setAmount", "setAmount"]);

  constructor(seed) {
    super(seed);
    this.isOfMemos = seed % 3 === 0;
  }

  first() {
    return Array.from({ length: 4 }, () => this.step("make"));
  }

  /** Shows every object and entry. */
  last() {
    const everything = (name) => Array.from({ length: 50 }, (_, choice) => [name, choice, 0, undefined]);
    return ["total", "rivalAmount", "show", "relations", "entries", "named"].flatMap(everything);
  }

  reading() {
    if (this.isOfMemos) return [this.step("totals")];
    return Array.from({ length: 1 + this.below(3) }, () => this.step(this.pick(this.reads)));
  }

  /** For a read-only method, which may also fail, or break its promise by a change in place. */
  looking() {
    const steps = this.reading();
    return this.isOfMemos || this.chance(0.75)
      ? steps
      : [...steps, this.step(this.pick(["scribble", "scribble", "fail"]))];
  }

  writing() {
    if (this.isOfMemos) {
      const step = this.step(this.pick(["setAmount", "setAmount", "setAmount", "move", "setRival"]));
      return this.chance(0.25) ? [this.step("total"), this.step("fail")] : [step];
    }
    const name = () => this.pick(this.chance(0.7) ? this.writes : this.reads);
    const steps = Array.from({ length: 1 + this.below(5) }, () => this.step(name()));
    return this.chance(0.12) ? [...steps, this.step("fail")] : steps;
  }

  private favouring(names, always) {
    const favourites = [this.pick(names), this.pick(names)];
    return [...names, ...always, ...favourites.flatMap((name) => [name, name, name])];
  }

  private step(name) {
    const first = name === "make" || name === "copy" ? ++this.lastId : this.below(1000);
    return [name, first, this.below(1000), this.value(2)];
  }

  private value(depth) {
    if (depth === 0 || this.chance(0.3)) return this.pick(PRIMITIVES);
    const inner = () => this.value(depth - 1);
    return this.pick([
      () => [inner(), inner()],
      () => [inner()],
      () => ({ b: inner(), a: inner() }),
      () => ({ c: inner() }),
      () => new Map([["a", inner()]]),
      () => new Set([inner()]),
      () => new Date(this.below(1000)),
      () => new Uint8Array(3),
      () => new Price(this.below(9)),
    ])();
  }
}
