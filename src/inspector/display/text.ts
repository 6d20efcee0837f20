/** Text for people, in the terminal and in the page. */
import { visible } from "../../text/visible.js";

export { visible };

const NAME_LENGTH = 64;

/** A name, short enough for a list, and in quotes if it would else look like another or like none. */
export function nameLabel(name: string): string {
  const start = clipped(name, NAME_LENGTH);
  return /^$|^[\s"]|\s$|\s\s/.test(start) ? quoted(start) : visible(start);
}

export function quoted(text: string): string {
  return visible(JSON.stringify(text));
}

/** Moves an offset on if it lies within a surrogate pair. */
export function wholeOffset(text: string, offset: number): number {
  return (text.codePointAt(offset - 1) ?? 0) > 0xffff ? offset + 1 : offset;
}

export function startOf(text: string, length: number): string {
  return text.slice(0, wholeOffset(text, length));
}

export function clipped(text: string, length: number): string {
  const start = startOf(text, length);
  return start.length < text.length ? `${start}…` : text;
}

export function byteSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${"KMGT"[power - 1]}iB`;
}

export function percent(part: number, whole: number): string {
  return `${whole === 0 ? 0 : Math.round((100 * part) / whole)}%`;
}

export function bytesOf(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

export function hex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
}

export function hexLines(base64: string, from: number): string[] {
  const bytes = bytesOf(base64);
  return Array.from({ length: Math.ceil(bytes.length / 16) }, (_, line) => {
    const row = bytes.subarray(16 * line, 16 * line + 16);
    const letters = String.fromCharCode(...row).replace(/[^ -~]/g, ".");
    return `${(from + 16 * line).toString(16).padStart(8, "0")}  ${hex(row).padEnd(47)}  ${letters}`;
  });
}
