import {
  CATALOG_FORMAT,
  type Catalog,
  type CatalogClass,
  classAt,
  classProblem,
  type Layout,
  layoutProblem,
} from "../../runtime/catalog/index.js";
import { FIRST_OBJECT_ID } from "../../runtime/store/index.js";
import { DUMP_VERSION } from "../items.js";
import { isJsonObject, type Json, type JsonObject, JsonReader } from "../values/index.js";
import { BadDump, NOT_A_DUMP, refuse, shown } from "./bad-dump.js";

/** Identities have at most 14 digits. */
const MAX_NEXT_ID = 10 ** 14;

/** Gathers a dump's header, classes and layouts, and turns the names of classes back into their numbers. */
export class CatalogReader {
  readonly catalog: Catalog;
  readonly nextId: number;
  private readonly classIds = new Map<unknown, number[]>();
  private readonly classLines: number[] = [];

  constructor(header: JsonObject) {
    if (header.type !== "header" || header.format !== "ozone-dump") throw new BadDump(NOT_A_DUMP);
    for (const [key, known] of Object.entries({ version: DUMP_VERSION, catalogFormat: CATALOG_FORMAT })) {
      if (wholeIn(header, key, 1) <= known) continue;
      throw new BadDump(`The dump has ${key} ${header[key]}, from a newer release of Ozone. Upgrade ozone-db.`);
    }
    this.nextId = wholeIn(header, "nextId", FIRST_OBJECT_ID);
    this.catalog = {
      format: wholeIn(header, "catalogFormat", 1),
      classes: [],
      layouts: [],
      nextFieldId: wholeIn(header, "nextFieldId", 1),
    };
  }

  addClass({ id, name, entry }: JsonObject, line: number): void {
    requireNumber("class", id, this.catalog.classes.push({ name, ...plain(entry) } as CatalogClass));
    this.classIds.set(name, [...(this.classIds.get(name) ?? []), id as number]);
    this.classLines.push(line);
  }

  addLayout(item: JsonObject): void {
    const layout = { classId: this.classIdOf(item), ...plain(item.entry) } as Layout;
    requireNumber("layout", item.id, this.catalog.layouts.push(layout));
    const problem = layoutProblem(this.catalog, layout);
    if (problem !== undefined) refuse(`Layout ${item.id} ${problem}.`);
  }

  /** To be called after the last layout. */
  finish(): void {
    for (const [index, line] of this.classLines.entries()) {
      const problem = classProblem(this.catalog, index + 1);
      if (problem !== undefined) refuse(`Class ${index + 1} ${problem}.`, line);
    }
  }

  classIdOf({ class: name, classId }: { class?: Json; classId?: Json }): number {
    const ids = this.classIds.get(name) ?? refuse(`The class is ${shown(name)}, which the dump does not declare.`);
    if (classId === undefined ? ids.length === 1 : ids.includes(classId as number))
      return (classId ?? ids[0]) as number;
    return refuse(`The classId of ${name} is ${shown(classId)}, and must be ${ids.join(" or ")}.`);
  }

  /** The layout of an object, or of an instance of a value class, that claims to be of that class. */
  layoutOf(className: Json | undefined, id: Json | undefined, isValue: boolean): Layout {
    const layout = typeof id === "number" ? this.catalog.layouts[id - 1] : undefined;
    if (layout === undefined) return refuse(`The layout is ${shown(id)}, which the dump does not declare.`);
    const { name, kind } = classAt(this.catalog, layout.classId);
    if (name !== className) refuse(`Layout ${id} belongs to ${name}, but the class is ${shown(className)}.`);
    if ((kind === "value") !== isValue) refuse(`${name} is ${isValue ? "not " : ""}a value class.`);
    if (layout.unused) refuse(`Layout ${id} is marked as unused.`);
    return layout;
  }
}

function wholeIn(header: JsonObject, key: string, least: number): number {
  const given = header[key] as number;
  if (Number.isInteger(given) && given >= least && given <= MAX_NEXT_ID) return given;
  return refuse(
    `The header's ${key} is ${shown(given)}, and must be a whole number from ${least}, of up to 14 digits.`,
  );
}

function requireNumber(what: string, given: Json | undefined, expected: number): void {
  if (given !== expected) refuse(`The id of this ${what} is ${shown(given)}, where ${expected} should come.`);
}

export function plain(entry: Json | undefined): object {
  if (!isJsonObject(entry)) refuse("The entry is not a JSON object.");
  const never = (): never => refuse("An entry of the catalog cannot hold references or instances.");
  return new JsonReader({ reference: never, layout: never }).read(entry) as object;
}
