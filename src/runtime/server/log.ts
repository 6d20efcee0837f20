import { performance } from "../../clock.js";
import { AS_IN_JSON, visible } from "../../text/visible.js";

/** Where a server reports what needs attention. It says nothing while all is well. */
export type Log = (level: "warning" | "error", event: string, message: string) => void;

const WINDOW_MS = 10_000;
const LINES_PER_WINDOW = 10;

/** Writes lines of text or JSON. A flood of one event is cut short, and counted in its next line. */
export function createLog(format: "text" | "json", write: (line: string) => void): Log {
  const windows = new Map<string, { start: number; count: number }>();
  return (level, event, message) => {
    const now = performance.now();
    const last = windows.get(event);
    const window = last !== undefined && now - last.start < WINDOW_MS ? last : { start: now, count: 0 };
    const omitted = window === last ? 0 : Math.max(0, (last?.count ?? 0) - LINES_PER_WINDOW);
    windows.set(event, window);
    if (++window.count > LINES_PER_WINDOW) return;
    const time = new Date().toISOString();
    if (format === "json")
      write(`${visible(JSON.stringify({ time, level, event, message, ...(omitted > 0 && { omitted }) }))}\n`);
    else
      write(`${time} ${level} ${event}: ${printable(message)}${omitted > 0 ? ` (and ${omitted} earlier ones)` : ""}\n`);
  };
}

/** Clients choose some of the text, and must not be able to forge a line or drive a terminal. */
function printable(text: string): string {
  return visible(text, "", (character) =>
    character < "\xa0" ? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}` : AS_IN_JSON(character),
  );
}
