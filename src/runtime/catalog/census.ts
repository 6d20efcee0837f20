import { type DecodeContext, decode, type Payload } from "../codec/index.js";
import type { Snapshot } from "../store/index.js";

/** A context that keeps nothing, and reports the layout of each instance of a value class. */
export function layoutSpotter(spot: (layout: number) => void): DecodeContext {
  return {
    reference: () => null,
    createInstance(layout) {
      spot(layout);
      return {};
    },
    fillInstance() {},
  };
}

/** The layouts of the instances of value classes, and of the values of codecs, in an encoded value. */
export function layoutsIn(encoded: Payload): number[] {
  const layouts = new Set<number>();
  decode(
    encoded,
    layoutSpotter((layout) => layouts.add(layout)),
  );
  return [...layouts];
}

/** The layouts in which any object or value is stored. This reads the whole database. */
export function layoutsInUse(snapshot: Snapshot): Set<number> {
  const layouts = new Set<number>();
  const spotter = layoutSpotter((layout) => layouts.add(layout));
  for (const id of snapshot.ids()) {
    const record = snapshot.load(id);
    if (record === undefined) continue;
    layouts.add(record.layout);
    decode(record.state, spotter);
  }
  return layouts;
}
