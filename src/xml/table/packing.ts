/** A page as it is stored: all its numbers in one run of bytes and all its text in one string, which is what makes it quick. */
import { COLUMNS, Column, hasText, KIND_MASK, PAGE_ROWS, Page } from "./page.js";

export type StoredPage = [cells: Uint8Array, text: string, names: (string | null)[], handles: (number | string)[]];

const scratch = new Uint8Array(5 * PAGE_ROWS * COLUMNS);

export function packPage({ cells, texts, names, handles }: Page): StoredPage {
  let used = cells.length;
  while (used > 0 && cells[used - 1] === 0) used--;
  let size = 0;
  for (let row = 0, at = 0; at < used; row++) {
    const length = texts[row]?.length;
    for (let column = 0; column < COLUMNS; column++, at++) {
      const cell = length !== undefined && column === Column.content ? length : (cells[at] as number);
      let rest = ((cell << 1) ^ (cell >> 31)) >>> 0;
      for (; rest > 0x7f; rest >>>= 7) scratch[size++] = rest | 0x80;
      scratch[size++] = rest;
    }
  }
  return [Buffer.from(scratch.subarray(0, size)), texts.join(""), [...names], [...handles]];
}

export function unpackPage([bytes, text, names, handles]: StoredPage): Page {
  const page = new Page([...names], [...handles]);
  const { cells, texts } = page;
  let count = 0;
  for (let at = 0, value = 0, shift = 0; at < bytes.length; at++) {
    const byte = bytes[at] as number;
    value |= (byte & 0x7f) << shift;
    shift += 7;
    if (byte > 0x7f) continue;
    cells[count++] = (value >>> 1) ^ -(value & 1);
    value = shift = 0;
  }
  for (let row = 0, start = 0; row * COLUMNS < count; row++) {
    if (!hasText((cells[row * COLUMNS] as number) & KIND_MASK)) continue;
    const end = start + (cells[row * COLUMNS + Column.content] as number);
    texts[row] = text.slice(start, end);
    start = end;
  }
  return page;
}
