/** Puts names to the references that the pass found. */
import type { Json } from "../../dump/values/index.js";
import { fieldValuesOf } from "../../runtime/catalog/index.js";
import { decodeSlots } from "../../runtime/codec/index.js";
import type { NodeSlots } from "../../stored/nodes.js";
import { lineOf, shapeOf } from "../display/shape.js";
import { clipped } from "../display/text.js";
import type { Neighbour } from "../views.js";
import { slotValue } from "./content.js";
import { referencesIn } from "./members.js";
import { preview } from "./preview.js";
import type { Reader } from "./reader.js";

export interface Address {
  readonly id: number;
  readonly classId: number;
}

/** An object that refers to `target`, from the record `holder`: its own, or one of its nodes. */
export interface Holding extends Address {
  readonly holder: number;
  readonly target: number;
}

const LABEL_LENGTH = 40;

export function keyLabel(key: Json): string {
  return `[${clipped(lineOf(shapeOf(key)), LABEL_LENGTH)}]`;
}

export async function neighboursOf(reader: Reader, holdings: readonly Holding[]): Promise<Neighbour[]> {
  const neighbours: Neighbour[] = [];
  for (const holding of holdings) {
    neighbours.push({ object: reader.link(holding), via: whereHeld(reader, holding) });
    await reader.giveWay();
  }
  return neighbours;
}

function whereHeld(reader: Reader, { holder, target }: Holding): string {
  const holds = (value: unknown): boolean => {
    for (const { id } of referencesIn(value)) if (id === target) return true;
    return false;
  };
  const found = reader.load(holder);
  const field = found?.layout.fields[fieldValuesOf(found.record, found.layout).findIndex(holds)];
  if (found === undefined || field === undefined) return "(changed since)";
  if (!field.entries) return field.name === "$document" ? "ownerDocument" : field.name;
  const [keys, values] = decodeSlots(found.record.state) as NodeSlots;
  if (field.name !== "$values" || keys.length === 0) return "an entry";
  const position = values.findIndex((slot) => holds(slotValue(slot)));
  return keyLabel(preview(reader, slotValue(keys[position]), ""));
}
