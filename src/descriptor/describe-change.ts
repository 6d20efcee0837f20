import { describeSchema } from "./describe-schema.js";
import { nodesOf, type SchemaNode } from "./schema-node.js";

/** Two versions of a type, for messages. */
export function describeChange(before: SchemaNode, after: SchemaNode, joint: string): string {
  const [old, now] = [describeSchema(before), describeSchema(after)];
  const hasEnumKeys = nodesOf(before).some(({ type, keys }) => type === "object" && keys);
  const isHidden = old === now || (hasEnumKeys && changedEnumMembers(before, after).length > 0);
  return `${old} ${joint} ${now}${isHidden ? describeHiddenChange(before, after) : ""}`;
}

/** What to add where two versions of a type are written alike. An enum shows only its name, and long types are cut. */
export function describeHiddenChange(before: SchemaNode, after: SchemaNode): string {
  return ` (${changedEnumMembers(before, after).join(", ") || "with other contents"})`;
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
