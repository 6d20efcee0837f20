import { XMLParser } from "fast-xml-parser";
import {
  type ClassDescriptor,
  EXACT_TYPES_MEMBER,
  type FieldDescriptor,
  type MethodDescriptor,
  type ParameterDescriptor,
  type ValueClassDescriptor,
} from "./descriptor.js";
import { unescapeList, unescapeText } from "./escapes.js";
import type { LockLevel, Scope, TypeSchema } from "./model.js";

interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly Element[];
  readonly text: string;
}

/** A node of the parser's ordered output: `{ tag: children, ":@": attributes }`, text or CDATA. */
type ParsedNode = { readonly [tag: string]: unknown; readonly ":@"?: Record<string, string> };

// Every conversion is off, so that a method named `007` or `true` keeps its name.
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  cdataPropName: "#cdata",
  ignoreDeclaration: true,
  ignorePiTags: true,
  maxNestedTags: 1000,
});

const LOCK_STRENGTH: readonly LockLevel[] = ["NONE", "READ", "WRITE", "RDWR"];

/**
 * Reads a descriptor that is known to be valid and uses no entities of its own; for any other, use `loadDescriptor`.
 * Members that are static or not public are no part of the model, and are left out.
 */
export function readDescriptor(xml: string): ClassDescriptor {
  const root = toElement("", parser.parse(xml) as ParsedNode[]).children[0];
  if (root?.tag !== "class") throw new Error("A descriptor must be validated before it is read");
  return {
    ...readStoredClass(root),
    ...flags(root, "strictConstructors", "strictFields"),
    constructors: select(root, "constructors", "xconstructor").filter(isCallable).map(readParameters),
    methods: readMethods(select(root, "methods", "xmethod").filter(isCallable)),
    valueClasses: nestedClasses(root).map(readStoredClass),
  };
}

function readStoredClass(element: Element): ValueClassDescriptor {
  const [packagePath, superclass] = [childText(element, "package"), childText(element, "superclass")];
  const { schemaVersion } = element.attributes;
  const exact = select(element, "methods", "xmethod").find((each) => childText(each, "name") === EXACT_TYPES_MEMBER);
  return {
    name: childText(element, "name") ?? "",
    ...(packagePath !== undefined && { package: packagePath }),
    ...(superclass !== undefined && { superclass }),
    ...(schemaVersion !== undefined && { schemaVersion: Number(schemaVersion) }),
    ...flags(element, "abstract", "hasUpgradeHook"),
    ...renames(element),
    fields: select(element, "fields", "field").map(readField),
    ...(exact && { exactTypes: readParameters(exact).map(({ name, schema }) => ({ name, schema })) }),
  };
}

function readField(element: Element): FieldDescriptor {
  return {
    name: attributeText(element, "name") ?? "",
    scope: (attributeText(element, "scope") ?? "public") as Scope,
    type: unescapeText(element.text),
    schema: schemaIn(element, "schema"),
    ...flags(element, "optional", "transient", "hasInitial"),
    ...renames(element),
  };
}

/** Elements of one name are the overloads of one method, which takes the strongest of their lock levels. */
function readMethods(elements: readonly Element[]): MethodDescriptor[] {
  const methods = new Map<string, MethodDescriptor>();
  for (const element of elements) {
    const name = childText(element, "name") ?? "";
    const earlier = methods.get(name);
    const locks = [earlier?.lock, childText(element, "locklevel")];
    const result = { type: attributeText(element, "return") ?? "unknown", schema: schemaIn(element, "returnSchema") };
    methods.set(name, {
      ...earlier,
      name,
      ...flags(element, "getter", "readonly", "strict"),
      lock: LOCK_STRENGTH.findLast((level) => locks.includes(level)) ?? "WRITE",
      signatures: [...(earlier?.signatures ?? []), readParameters(element)],
      results: [...(earlier?.results ?? []), result],
    });
  }
  return [...methods.values()];
}

function readParameters(signature: Element): ParameterDescriptor[] {
  return select(signature, "parameter").map((element, index) => ({
    name: attributeText(element, "name") ?? `arg${index + 1}`,
    type: unescapeText(element.text),
    schema: schemaIn(element, "schema"),
    ...flags(element, "optional", "rest"),
  }));
}

function nestedClasses(element: Element): Element[] {
  return select(element, "class").flatMap((nested) => [nested, ...nestedClasses(nested)]);
}

function isCallable({ attributes }: Element): boolean {
  return attributes.static !== "y" && (attributes.scope ?? "public") === "public";
}

function flags<Name extends string>(element: Element, ...names: Name[]): { [Key in Name]?: true } {
  const set = names.filter((name) => element.attributes[name] === "y");
  return Object.fromEntries(set.map((name) => [name, true])) as { [Key in Name]?: true };
}

function renames(element: Element): { renamedFrom?: string[] } {
  const renamedFrom = unescapeList(element.attributes.renamedFrom ?? "");
  return renamedFrom.length > 0 ? { renamedFrom } : {};
}

function schemaIn(element: Element, attribute: string): TypeSchema {
  return JSON.parse(element.attributes[attribute] ?? "{}") as TypeSchema;
}

function attributeText(element: Element, name: string): string | undefined {
  const value = element.attributes[name];
  return value === undefined ? undefined : unescapeText(value.trim());
}

function childText(element: Element, tag: string): string | undefined {
  const [child] = select(element, tag);
  return child && unescapeText(child.text);
}

function select(element: Element, ...path: string[]): Element[] {
  return path.reduce((found, tag) => found.flatMap(({ children }) => children.filter((c) => c.tag === tag)), [element]);
}

function toElement(tag: string, content: readonly ParsedNode[], rawAttributes: Record<string, string> = {}): Element {
  const children: Element[] = [];
  let text = "";
  for (const node of content) {
    const name = Object.keys(node).find((key) => key !== ":@") ?? "";
    if (name === "#text") text += resolveReferences(node[name] as string);
    else if (name === "#cdata") text += (node[name] as ParsedNode[])[0]?.["#text"] ?? "";
    else children.push(toElement(name, node[name] as ParsedNode[], node[":@"]));
  }
  const attributes = Object.entries(rawAttributes).map(([name, value]) => [
    name,
    resolveReferences(value.replace(/[\t\r\n]/g, " ")),
  ]);
  return { tag, attributes: Object.fromEntries(attributes), children, text: text.trim() };
}

const PREDEFINED: Readonly<Record<string, string>> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The parser's own handling of references differs between its minor versions, and limits how many there may be. */
function resolveReferences(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);/g, (_, name: string) => {
    return PREDEFINED[name] ?? String.fromCodePoint(Number(`0${name.slice(1)}`));
  });
}
