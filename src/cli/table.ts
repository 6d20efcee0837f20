import { visible } from "../text/visible.js";
import { stdoutColor } from "./colors.js";

/** Aligned columns under a header. Numbers are grouped, and set to the right. */
export function table(header: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const texts = [header, ...rows].map((row) => row.map((cell) => visible(cell.toLocaleString("en-US"))));
  const widths = header.map((_, column) =>
    texts.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  const pad = (text: string, column: number): string =>
    typeof rows[0]?.[column] === "number" ? text.padStart(widths[column] ?? 0) : text.padEnd(widths[column] ?? 0);
  const [first = "", ...rest] = texts.map((row) => row.map(pad).join("  ").trimEnd());
  return [stdoutColor.bold(first), ...rest].join("\n");
}
