import type { Position } from "../../text/position.js";

/** What is wrong with a document. The parser adds the source and, unless the fault has one, the position. */
export class Fault extends Error {
  position: Position | undefined = undefined;
  /** The innermost entity in whose text it lies. */
  entity: string | undefined = undefined;

  constructor(
    message: string,
    readonly code: "OZONE_BAD_XML" | "OZONE_LIMIT" = "OZONE_BAD_XML",
  ) {
    super(message);
  }
}

export function undecodable(encoding: string): Fault {
  return new Fault(
    `The bytes here are not valid ${encoding}. Save the file as UTF-8, or declare the encoding that it has.`,
  );
}

export function forbiddenCharacter(code: number): Fault {
  const name = `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  return new Fault(`XML 1.0 does not allow the character ${name}, even as a reference. Remove it.`);
}
