import { OzoneError } from "../errors.js";
import { MAX_PAGE_SIZE, PAGE_SIZE, type Paging, type Window } from "./views.js";

export function checkedPaging({ from = 0, limit = PAGE_SIZE }: Paging): Required<Paging> {
  if (!Number.isSafeInteger(from) || from < 0)
    throw new OzoneError("OZONE_BAD_ARGUMENT", "A page starts at a whole number, from 0.");
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_PAGE_SIZE)
    throw new OzoneError("OZONE_BAD_ARGUMENT", `A page holds from 1 to ${MAX_PAGE_SIZE} rows.`);
  return { from, limit };
}

export function windowOf(size: number, from: number, end: number): Window {
  return { size, from, ...(end < size && { next: end }) };
}
