/** The text of a large value can be several times its size, and so is made a piece at a time. */
import { type Json, jsonText } from "./json.js";

/** libxml2 refuses a run of text above ten million bytes, and a character takes at most seven. */
export const RUN_LENGTH = 1_000_000;
const MEMBER_LENGTH = 16;
const BATCH = 1024;

/** Joined, they are `jsonText(json)`. */
export function* jsonPieces(json: Json): Generator<string> {
  if (lengthLeft(json, RUN_LENGTH) >= 0) yield jsonText(json);
  else if (typeof json === "string") {
    yield '"';
    for (const run of runsOf(json)) yield jsonText(run).slice(1, -1);
    yield '"';
  } else if (Array.isArray(json)) {
    for (let start = 0; start < json.length; start += BATCH) {
      const batch = json.slice(start, start + BATCH);
      const isSmall = lengthLeft(batch, RUN_LENGTH) >= 0;
      if (isSmall) yield `${start === 0 ? "[" : ","}${jsonText(batch).slice(1, -1)}`;
      for (const [index, member] of isSmall ? [] : batch.entries()) {
        yield start + index === 0 ? "[" : ",";
        yield* jsonPieces(member);
      }
    }
    yield "]";
  } else {
    const object = json as Record<string, Json>;
    for (const [index, key] of Object.keys(object).entries()) {
      yield `${index === 0 ? "{" : ","}${jsonText(key)}:`;
      yield* jsonPieces(object[key] as Json);
    }
    yield "}";
  }
}

/** No run ends inside a character, or inside what XML would have to escape as a whole, such as `_x0041`. */
export function* runsOf(text: string): Generator<string> {
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + RUN_LENGTH;
    const unfinished = end < text.length ? /_(x[0-9A-F]{0,3})?$|[\ud800-\udbff]$/.exec(text.slice(end - 5, end)) : null;
    end -= unfinished?.[0].length ?? 0;
    yield text.slice(start, end);
  }
}

/** Takes the rough length of its text from `length`, and stops below 0. */
function lengthLeft(json: Json, length: number): number {
  if (typeof json === "string") return length - MEMBER_LENGTH - json.length;
  let left = length - MEMBER_LENGTH;
  if (typeof json !== "object" || json === null) return left;
  if (Array.isArray(json)) {
    for (let index = 0; index < json.length && left >= 0; index++) left = lengthLeft(json[index] as Json, left);
    return left;
  }
  for (const key in json) {
    if (left < 0) break;
    left = lengthLeft(json[key] as Json, left - key.length);
  }
  return left;
}
