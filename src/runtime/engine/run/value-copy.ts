import { Encoder, type InstanceType, type Packed, Reference, unpack } from "../../codec/index.js";
import { Entries } from "../shells/entries.js";
import { RunDecoding } from "./run-decoding.js";
import { instanceType } from "./run-encoding.js";
import type { Workspace } from "./workspace.js";

/** Encodes live values within a run. Database objects, and whatever else is not a plain value, go by position. */
class InPlaceCoding extends RunDecoding {
  readonly kept: object[] = [];

  identify(value: object): Reference | InstanceType {
    const { schema } = this.run.space;
    const type = schema.typeOf(value);
    if (type?.kind === "value") return instanceType(this.run, type);
    return (type ? undefined : schema.codecs.of(value)) ?? new Reference(this.kept.push(value) - 1, 0);
  }

  override reference(position: number): unknown {
    return this.kept[position];
  }

  pack(values: unknown[]): Packed {
    // An attempt at a template that was given up would have taken positions.
    return new Encoder(this).packBytes(values, "The fields", 1);
  }
}

/** Deep copies that share structure as the originals do, and refer to the same database objects. */
export function copyValues(run: Workspace, values: unknown[]): unknown[] {
  const coding = new InPlaceCoding(run);
  return unpack(coding.pack(values), coding) as unknown[];
}

/** Whether two values would be stored alike. */
export function sameValue(run: Workspace, first: unknown, second: unknown): boolean {
  const [one, other] = [new InPlaceCoding(run), new InPlaceCoding(run)];
  return one.pack([first]).data === other.pack([second]).data && one.kept.every((each, at) => each === other.kept[at]);
}

/** A string that changes when the values do, or "" if they cannot be stored as they are. Entries guard themselves. */
export function fingerprint(run: Workspace, values: unknown[]): string {
  try {
    return new InPlaceCoding(run).pack(values.map((value) => (value instanceof Entries ? undefined : value))).data;
  } catch {
    return "";
  }
}
