/** Compares two versions of a type. The engine does this when it opens a database, so nothing here loads a library. */
import { Assumptions } from "./assumptions.js";
import type { TypeSchema } from "./model.js";
import {
  allowsAnything,
  alternativesOf,
  type Definitions,
  definitionsOf,
  indexSchemaFor,
  itemSchemaAt,
  type SchemaNode,
} from "./schema-node.js";

export { describeSchema } from "./describe-schema.js";

/** Whether the class that was stored as `storedName` is now the class `currentName`, or a subclass of it. */
export type ClassAccepts = (currentName: string, storedName: string) => boolean;

/**
 * What becomes of a property that the current type lacks. A database keeps it, where it could later take on another
 * meaning; a client that is given it ignores it; a strict method refuses it.
 */
export type OtherProperties = "kept" | "ignored" | "refused";

/** Whether every value of `stored` is still a value of `current`, with the same meaning. In doubt, it is not. */
export function schemaAccepts(
  current: TypeSchema,
  stored: TypeSchema,
  classAccepts: ClassAccepts,
  others: OtherProperties = "kept",
): boolean {
  const comparison = new Comparison(definitionsOf(current), definitionsOf(stored), classAccepts, others);
  while (comparison.accepts(current, stored)) {
    if (comparison.assumptions.confirm()) return true;
  }
  return false;
}

const ANY: SchemaNode = {};
const NEVER: SchemaNode = { not: ANY };
const UNDEFINED: SchemaNode = { jsType: "undefined" };

class Comparison {
  readonly assumptions = new Assumptions<"refused">();

  constructor(
    private readonly currentDefinitions: Definitions,
    private readonly storedDefinitions: Definitions,
    private readonly classAccepts: ClassAccepts,
    private readonly others: OtherProperties,
  ) {}

  accepts(current: SchemaNode, stored: SchemaNode): boolean {
    const options = alternativesOf(current, this.currentDefinitions);
    const cases = alternativesOf(stored, this.storedDefinitions);
    return options.some(allowsAnything) || cases.every((one) => this.covers(options, one));
  }

  private covers(options: readonly SchemaNode[], stored: SchemaNode): boolean {
    if (!keepsEnumMeanings(options, stored)) return false;
    const literals = literalsOf(stored);
    if (literals) return literals.every((value) => options.some((option) => allowsLiteral(option, value)));
    return options.some((option) => {
      const compare = (): "refused" | undefined => (this.acceptsAlternative(option, stored) ? undefined : "refused");
      return this.assumptions.decide(option, stored, compare) === undefined;
    });
  }

  private acceptsAlternative(current: SchemaNode, stored: SchemaNode): boolean {
    if (current.jsType === "object") return isNonPrimitive(stored);
    if (current.databaseClass === "OzoneObject") return stored.databaseClass !== undefined;
    for (const kind of ["databaseClass", "valueClass"] as const) {
      const [currentName, storedName] = [current[kind], stored[kind]];
      if (currentName === undefined) continue;
      return (
        storedName !== undefined &&
        this.classAccepts(currentName, storedName) &&
        (current.typeArguments ?? []).every((type, index) => this.accepts(type, stored.typeArguments?.[index] ?? ANY))
      );
    }
    if (current.type === "array") return stored.type === "array" && this.acceptsArray(current, stored);
    if (current.type === "object") return stored.type === "object" && this.acceptsObject(current, stored);
    if (current.type) return current.type === stored.type;
    if (current.jsType === "Uint8Array" && stored.jsType === "Buffer") return true;
    return (
      current.jsType !== undefined &&
      current.jsType === stored.jsType &&
      (current.digits === undefined || current.digits === stored.digits) &&
      this.accepts(current.keys ?? ANY, stored.keys ?? ANY) &&
      this.accepts(current.values ?? ANY, stored.values ?? ANY)
    );
  }

  private acceptsArray(current: SchemaNode, stored: SchemaNode): boolean {
    const [shortest, longest] = [stored.minItems ?? 0, stored.maxItems ?? Infinity];
    if (shortest < (current.minItems ?? 0) || longest > (current.maxItems ?? Infinity)) return false;
    // Longer arrays only repeat the pairing of the two rest elements.
    const tellingLength = fixedItemCount(current) + fixedItemCount(stored) + 1;
    for (let length = Math.min(shortest, tellingLength); length <= Math.min(longest, tellingLength); length++) {
      for (let index = 0; index < length; index++) {
        const [now, before] = [itemSchemaAt(current, index, length), itemSchemaAt(stored, index, length)];
        if (!this.accepts(now ?? ANY, before ?? ANY)) return false;
      }
    }
    return true;
  }

  /** As in TypeScript, a property that the stored type did not mention is taken to be absent. */
  private acceptsObject(current: SchemaNode, stored: SchemaNode): boolean {
    if (!this.keepsKeyMeanings(current, stored)) return false;
    const unlisted = this.others === "refused" && !current.values ? NEVER : ANY;
    const currentProperties = new Map(Object.entries(current.properties ?? {}));
    const storedProperties = new Map(Object.entries(stored.properties ?? {}));
    for (const [name, schema] of currentProperties) {
      const now = current.required?.includes(name) ? schema : { anyOf: [schema, UNDEFINED] };
      const before = storedProperties.get(name) ?? indexSchemaFor(stored, name);
      if (before && !this.accepts(now, before)) return false;
      if (!stored.required?.includes(name) && !this.accepts(now, UNDEFINED)) return false;
    }
    for (const [name, before] of storedProperties) {
      if (!currentProperties.has(name) && !this.accepts(indexSchemaFor(current, name) ?? unlisted, before))
        return false;
    }
    return ["0", "any word"].every((key) => {
      const before = indexSchemaFor(stored, key);
      return !before || this.accepts(indexSchemaFor(current, key) ?? unlisted, before);
    });
  }

  private keepsKeyMeanings({ keys: now }: SchemaNode, { keys: before }: SchemaNode): boolean {
    if (!now || !before) return true;
    const options = alternativesOf(now, this.currentDefinitions);
    const known = options.flatMap((option) => Object.entries(option.enumMembers ?? {}));
    const matters = ([name, value]: [string, unknown]): boolean =>
      this.others !== "ignored" || known.some((member) => member[0] === name || member[1] === value);
    return alternativesOf(before, this.storedDefinitions).every(({ enumName, enumMembers = {} }) =>
      keepsEnumMeanings(options, {
        enumName,
        enumMembers: Object.fromEntries(Object.entries(enumMembers).filter(matters)),
      }),
    );
  }
}

/**
 * A stored number means the member that had it, so an enum that takes it must give it the same name. A renamed member
 * cannot be told from a replaced one, and is refused. A string says what it means by itself.
 */
function keepsEnumMeanings(options: readonly SchemaNode[], stored: SchemaNode): boolean {
  return Object.entries(stored.enumMembers ?? {}).every(([name, value]) => {
    if (typeof value === "string") return true;
    const successors = options.filter(
      (option) => option.enumMembers && (option.enumName === stored.enumName || allowsLiteral(option, value)),
    );
    return successors.length === 0 || successors.some((option) => option.enumMembers?.[name] === value);
  });
}

function literalsOf(node: SchemaNode): readonly (string | number | boolean)[] | undefined {
  if (node.const !== undefined) return [node.const];
  return node.type === "boolean" ? [true, false] : node.enum;
}

function allowsLiteral(node: SchemaNode, value: string | number | boolean): boolean {
  return literalsOf(node)?.includes(value) ?? node.type === typeof value;
}

function isNonPrimitive(node: SchemaNode): boolean {
  if (node.jsType) return node.jsType !== "undefined" && node.jsType !== "bigint";
  return node.type === "array" || node.type === "object" || (node.databaseClass ?? node.valueClass) !== undefined;
}

function fixedItemCount(node: SchemaNode): number {
  return (node.prefixItems?.length ?? 0) + (node.suffixItems?.length ?? 0);
}
