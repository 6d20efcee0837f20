/** What keeps a small or endless document from exhausting memory or time. Lengths are in UTF-16 code units. */
import { Fault } from "./fault.js";

const MEBI = 1024 * 1024;

/** Input is read in pieces of this length, and what is unfinished is checked after each. */
export const PIECE_LENGTH: number = 64 * 1024;

/** Of one run of text, CDATA section, comment, processing instruction or doctype, or the attributes of one tag. */
export const MAX_NODE_LENGTH: number = 64 * MEBI;
/** Of a name or a namespace. */
const MAX_NAME_LENGTH = 10_000;
export const MAX_ATTRIBUTES = 10_000;
export const MAX_ELEMENT_DEPTH = 10_000;
export const MAX_ENTITY_DEPTH = 40;

/** Entities and default attributes may add this much, and `EXPANSION_FACTOR` times what has been read so far. */
export const EXPANSION_ALLOWANCE: number = 8 * MEBI;
export const EXPANSION_FACTOR = 20;
/** What each use counts as beside its text, since an empty one takes time too. */
export const EXPANSION_OVERHEAD = 16;

/** HTML is held whole while it is parsed. */
export const MAX_HTML_LENGTH: number = 32 * MEBI;
export const MAX_HTML_ELEMENTS = 2_000_000;

export function overLimit(what: string, limit: number, unit: string, advice: string): Fault {
  return new Fault(`${what} the limit of ${limit.toLocaleString("en-US")} ${unit}. ${advice}`, "OZONE_LIMIT");
}

export function nodeTooLong(): Fault {
  const advice = "Check that it is closed, or split it.";
  return overLimit("One text, tag or other node is longer than", MAX_NODE_LENGTH, "characters", advice);
}

export function tooDeep(): Fault {
  return overLimit("Elements are nested deeper than", MAX_ELEMENT_DEPTH, "levels", "Check that they are closed.");
}

export function tooManyAttributes(): Fault {
  return overLimit("A tag has more than", MAX_ATTRIBUTES, "attributes", "Move some into child elements.");
}

export function checkNameLength(name: string): void {
  if (name.length <= MAX_NAME_LENGTH) return;
  throw overLimit("A name or namespace is longer than", MAX_NAME_LENGTH, "characters", "Shorten it.");
}
