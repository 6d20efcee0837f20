import { OzoneError } from "../../errors.js";

const STEPS_SHOWN = 24;

/** The open elements, so that a refusal can say where it is. */
export class Place {
  private readonly names: string[] = [];
  /** How many elements there have been so far at each open level. */
  private readonly counts: number[] = [0];

  get depth(): number {
    return this.names.length;
  }

  enter(name: string): void {
    const depth = this.names.push(name);
    (this.counts[depth - 1] as number)++;
    this.counts[depth] = 0;
  }

  /** For an element that is written under another name than it has. */
  rename(name: string): void {
    this.names[this.names.length - 1] = name;
  }

  leave(): string {
    return this.names.pop() as string;
  }

  refuse(what: string, problem: string): never {
    throw new OzoneError("OZONE_BAD_XML", `Cannot write ${what} ${this.describe()}: ${problem}`);
  }

  private describe(): string {
    if (this.depth === 0) return "at the top level";
    const positions = this.names.map((_, depth) => `*[${this.counts[depth]}]`);
    return `at ${pathOf(this.names)} (${pathOf(positions)})`;
  }
}

function pathOf(steps: readonly string[]): string {
  return `${steps.length > STEPS_SHOWN ? "…" : ""}/${steps.slice(-STEPS_SHOWN).join("/")}`;
}
