/** The properties that go and come between two versions of a type. Stored plain objects keep those that go. */
import { type ClassAccepts, schemaAccepts } from "./compatibility.js";
import { isIdentifier } from "./describe-schema.js";
import { alternativesOf, definitionsOf, indexSchemaFor, type SchemaNode } from "./schema-node.js";

export interface PropertyChange {
  /** The steps to the object that has it, such as `.lines[]`. */
  readonly owner: string;
  /** The step from there, such as `.zip`. */
  readonly step: string;
  /** Self-contained. */
  readonly schema: SchemaNode;
}

export function propertyChanges(
  before: SchemaNode,
  after: SchemaNode,
  classAccepts: ClassAccepts,
): { gone: PropertyChange[]; added: PropertyChange[] } {
  const [oldDefinitions, newDefinitions] = [definitionsOf(before), definitionsOf(after)];
  const [gone, added]: [PropertyChange[], PropertyChange[]] = [[], []];
  const seen = new Map<SchemaNode, Set<SchemaNode>>();

  /** Of a union's members, the one that takes the old values and knows most of their properties. */
  const successorOf = (old: SchemaNode, options: readonly SchemaNode[]): SchemaNode | undefined => {
    const alike = options.filter((option) => kindOf(option) === kindOf(old));
    if (alike.length < 2) return alike[0];
    const differences = (option: SchemaNode): number => only(old, option).length * 1000 + only(option, old).length;
    return alike
      .filter((option) => schemaAccepts(within(after, option), within(before, old), classAccepts))
      .sort((a, b) => differences(a) - differences(b))[0];
  };

  // Breadth first, so that a recursive type is reported at its shortest path.
  const pending: Part[] = [["", before, after]];
  for (const [owner, oldType, newType] of pending) {
    if (!oldType || !newType) continue;
    for (const old of alternativesOf(oldType, oldDefinitions)) {
      const now = successorOf(old, alternativesOf(newType, newDefinitions));
      if (now === undefined || seen.get(old)?.has(now)) continue;
      seen.set(old, (seen.get(old) ?? new Set<SchemaNode>()).add(now));
      for (const [name, type] of only(old, now)) gone.push({ owner, step: stepTo(name), schema: within(before, type) });
      for (const [name, type] of only(now, old)) added.push({ owner, step: stepTo(name), schema: within(after, type) });
      for (const [step, ...types] of partsOf(old, now)) pending.push([owner + step, ...types]);
    }
  }
  return { gone, added };
}

type Part = [step: string, old: SchemaNode | undefined, now: SchemaNode | undefined];

function partsOf(old: SchemaNode, now: SchemaNode): Part[] {
  const names = new Set([old, now].flatMap((node) => Object.keys(node.properties ?? {})));
  const positions = (keyword: "prefixItems" | "suffixItems" | "typeArguments"): number[] => [
    ...(((old[keyword]?.length ?? 0) > (now[keyword]?.length ?? 0) ? old : now)[keyword]?.keys() ?? []),
  ];
  const itemsAt = (keyword: "prefixItems" | "suffixItems", index: number, step: string): Part => [
    step,
    old[keyword]?.[index] ?? old.items,
    now[keyword]?.[index] ?? now.items,
  ];
  return [
    ...[...names].map((name): Part => [stepTo(name), typeOf(old, name), typeOf(now, name)]),
    ...positions("prefixItems").map((index) => itemsAt("prefixItems", index, `[${index}]`)),
    ...positions("suffixItems").map((index) => itemsAt("suffixItems", index, "[]")),
    ...positions("typeArguments").map((index, _, all): Part => {
      return [all.length === 2 && index === 0 ? "[key]" : "[]", old.typeArguments?.[index], now.typeArguments?.[index]];
    }),
    ["[key]", old.keys, now.keys],
    ["[]", old.values ?? old.items, now.values ?? now.items],
    ["[]", old.additionalProperties, now.additionalProperties],
    ["[]", indexSchemaFor(old, "0"), indexSchemaFor(now, "0")],
  ];
}

/** The properties that one object lists and that the other has no place for. */
function only(here: SchemaNode, there: SchemaNode): [string, SchemaNode][] {
  return Object.entries(here.properties ?? {}).filter(([name]) => typeOf(there, name) === undefined);
}

function typeOf(object: SchemaNode, name: string): SchemaNode | undefined {
  return Object.hasOwn(object.properties ?? {}, name) ? object.properties?.[name] : indexSchemaFor(object, name);
}

function kindOf({ type, jsType, databaseClass, valueClass }: SchemaNode): string | undefined {
  return (databaseClass && "databaseClass") ?? (valueClass && "valueClass") ?? jsType ?? type;
}

function within({ $defs }: SchemaNode, node: SchemaNode): SchemaNode {
  return $defs ? { ...node, $defs } : node;
}

function stepTo(name: string): string {
  return isIdentifier(name) ? `.${name}` : `[${JSON.stringify(name)}]`;
}
