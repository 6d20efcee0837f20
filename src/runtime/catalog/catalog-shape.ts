/** Checks of a catalog that no engine has vouched for. Each problem is the end of a sentence. */
import type { Catalog, CatalogClass, Layout } from "./catalog.js";

type Test = (value: unknown) => boolean;
type Shape = Record<string, Test>;

const isText: Test = (value) => typeof value === "string";
const isFlag: Test = (value) => typeof value === "boolean";
const isWhole: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isObject: Test = (value) => typeof value === "object" && value !== null;

function listOf(test: Test): Test {
  return (value) => Array.isArray(value) && Array.from(value).every(test);
}

function having(shape: Shape): Test {
  return (value) => isObject(value) && misfit(value, shape) === undefined;
}

const CLASS: Shape = {
  name: isText,
  kind: (value) => value === "object" || value === "part" || value === "value",
  formerNames: listOf(isText),
  renamedFrom: listOf(isText),
  layout: isWhole,
  methods: listOf(having({ name: isText, signatures: Array.isArray })),
  removed: isFlag,
  removedFields: (value) =>
    value === undefined ||
    listOf(having({ id: isWhole, name: isText, at: Number.isFinite, nextFieldId: isWhole, revived: isFlag }))(value),
  exactTypes: (value) =>
    value === undefined || listOf(having({ layout: isWhole, field: isWhole, schema: isObject }))(value),
};

const LAYOUT: Shape = {
  classId: isWhole,
  chain: listOf(having({ classId: isWhole, version: Number.isFinite })),
  fields: listOf(
    having({
      id: isWhole,
      name: isText,
      scope: isText,
      schema: isObject,
      entries: isFlag,
      renamedFrom: listOf(isText),
      initial: (value) => value === undefined || Buffer.isBuffer(value),
    }),
  ),
  unused: isFlag,
};

/** The catalog must have all of its layouts. */
export function classProblem(catalog: Catalog, classId: number): string | undefined {
  const entry = catalog.classes[classId - 1] as CatalogClass;
  const problem = misfit(entry, CLASS);
  if (problem !== undefined || catalog.layouts[entry.layout - 1]?.classId === classId) return problem;
  return `has the layout ${entry.layout}, which is missing or another class's`;
}

/** The catalog must have all of its classes. */
export function layoutProblem(catalog: Catalog, layout: Layout): string | undefined {
  const problem = misfit(layout, LAYOUT);
  if (problem !== undefined) return problem;
  const unknown = [layout, ...layout.chain].find(({ classId }) => catalog.classes[classId - 1] === undefined);
  if (unknown) return `names class ${unknown.classId}, which is missing`;
  const { fields } = layout;
  if (fields.some(({ id }) => id >= catalog.nextFieldId)) return "has a field whose id is not below nextFieldId";
  const isDistinct = (key: "id" | "name"): boolean => new Set(fields.map((field) => field[key])).size === fields.length;
  return isDistinct("id") && isDistinct("name") ? undefined : "has two fields with one name or id";
}

export function isCatalog(value: unknown): value is Catalog {
  const catalog = value as Catalog;
  return (
    having({ format: isWhole, classes: listOf(isObject), layouts: listOf(isObject), nextFieldId: isWhole })(value) &&
    catalog.classes.every((_, index) => classProblem(catalog, index + 1) === undefined) &&
    catalog.layouts.every((layout) => layoutProblem(catalog, layout) === undefined)
  );
}

function misfit(value: unknown, shape: Shape): string | undefined {
  const key = Object.keys(shape).find((key) => !shape[key]?.((value as Record<string, unknown>)[key]));
  return key && `has a missing or malformed "${key}"`;
}
