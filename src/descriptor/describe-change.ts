import { describeSchema } from "./describe-schema.js";
import { nodesOf, type SchemaNode } from "./schema-node.js";

/** Two versions of a type, for messages. */
export function describeChange(before: SchemaNode, after: SchemaNode, joint: string): string {
  const [old, now] = [describeSchema(before), describeSchema(after)];
  return `${old} ${joint} ${now}${describeHiddenChange(before, after, old === now)}`;
}

/** What to add to two versions of a type. An enum shows only its name, or as keys its numbers; long types are cut. */
export function describeHiddenChange(before: SchemaNode, after: SchemaNode, areWrittenAlike: boolean): string {
  const members = changedEnumMembers(before, after).join(", ");
  if (areWrittenAlike) return ` (${members || "with other contents"})`;
  return members && nodesOf(before).some(({ type, keys }) => type === "object" && keys) ? ` (${members})` : "";
}

function changedEnumMembers(before: SchemaNode, after: SchemaNode): string[] {
  const [old, now] = [enumsIn(before), enumsIn(after)];
  return [...old].flatMap(([name, members]) => {
    const successors = now.get(name);
    if (successors === undefined) return [];
    return [...new Set([...members.keys(), ...successors.keys()])].flatMap((member) => {
      const [from, to] = [members.get(member), successors.get(member)];
      if (from === to) return [];
      if (from === undefined || to === undefined) return `${name}.${member} is ${to === undefined ? "gone" : "new"}`;
      return `${name}.${member} went from ${JSON.stringify(from)} to ${JSON.stringify(to)}`;
    });
  });
}

function enumsIn(root: SchemaNode): Map<string, Map<string, string | number>> {
  const enums = new Map<string, Map<string, string | number>>();
  for (const node of nodesOf(root)) {
    if (node.enumName === undefined) continue;
    enums.set(node.enumName, new Map([...(enums.get(node.enumName) ?? []), ...Object.entries(node.enumMembers ?? {})]));
  }
  return enums;
}
