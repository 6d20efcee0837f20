import {
  type ClassDescriptor,
  EXACT_TYPES_MEMBER,
  type FieldDescriptor,
  type MethodDescriptor,
  type ParameterDescriptor,
  type ValueClassDescriptor,
} from "./descriptor.js";
import { DESCRIPTOR_DTD_FILE, DESCRIPTOR_FORMAT_VERSION, DESCRIPTOR_NAMESPACE, GENERATED_STAMP } from "./dtd.js";
import { escapeList, escapeText } from "./escapes.js";
import { type Attributes, layOut, type OutputElement } from "./layout.js";
import type { TypeSchema } from "./model.js";

/** The text of `<Class>.ocd.xml`, to be saved as UTF-8. Members keep the order in which they are given. */
export function descriptorXml(descriptor: ClassDescriptor): string {
  const constructors = descriptor.constructors.map((parameters) => ({
    tag: "xconstructor",
    content: parameters.map(parameterElement),
  }));
  const root = classElement(
    descriptor,
    {
      xmlns: DESCRIPTOR_NAMESPACE,
      formatVersion: String(DESCRIPTOR_FORMAT_VERSION),
      strictConstructors: flag(descriptor.strictConstructors),
      strictFields: flag(descriptor.strictFields),
    },
    [
      ...group("constructors", constructors),
      ...group("methods", [...descriptor.methods.flatMap(methodElements), ...exactTypesElement(descriptor)]),
      ...descriptor.valueClasses.map((valueClass) =>
        classElement(valueClass, {}, group("methods", exactTypesElement(valueClass))),
      ),
    ],
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
${GENERATED_STAMP}
<!DOCTYPE class SYSTEM "${DESCRIPTOR_DTD_FILE}">
${layOut(root)}
`;
}

function classElement(stored: ValueClassDescriptor, attributes: Attributes, members: OutputElement[]): OutputElement {
  return {
    tag: "class",
    attributes: {
      ...attributes,
      abstract: flag(stored.abstract),
      schemaVersion: stored.schemaVersion?.toString(),
      hasUpgradeHook: flag(stored.hasUpgradeHook),
      renamedFrom: list(stored.renamedFrom),
    },
    content: [
      ...textElement("name", stored.name),
      ...textElement("package", stored.package),
      ...textElement("superclass", stored.superclass),
      ...group("fields", stored.fields.map(fieldElement)),
      ...members,
    ],
  };
}

function fieldElement(field: FieldDescriptor): OutputElement {
  return {
    tag: "field",
    attributes: {
      name: escapeText(field.name),
      scope: field.scope,
      optional: flag(field.optional),
      transient: flag(field.transient),
      hasInitial: flag(field.hasInitial),
      renamedFrom: list(field.renamedFrom),
      schema: unlessAny(field.schema),
    },
    content: escapeText(field.type),
  };
}

function methodElements(method: MethodDescriptor): OutputElement[] {
  return method.signatures.map((parameters, overload) => {
    const result = method.results[overload];
    return {
      tag: "xmethod",
      attributes: {
        static: "n",
        scope: "public",
        getter: flag(method.getter),
        readonly: flag(method.readonly),
        strict: flag(method.strict),
        return: result && escapeText(result.type),
        returnSchema: result && unlessAny(result.schema),
      },
      content: [
        ...textElement("name", method.name),
        ...parameters.map(parameterElement),
        ...textElement("locklevel", method.lock),
      ],
    };
  });
}

function exactTypesElement({ exactTypes = [] }: ValueClassDescriptor): OutputElement[] {
  if (exactTypes.length === 0) return [];
  const parameters = exactTypes.map((exact) => parameterElement({ ...exact, type: "" }));
  const content = [...textElement("name", EXACT_TYPES_MEMBER), ...parameters, ...textElement("locklevel", "NONE")];
  return [{ tag: "xmethod", attributes: { static: "y", scope: "private" }, content }];
}

function parameterElement(parameter: ParameterDescriptor): OutputElement {
  return {
    tag: "parameter",
    attributes: {
      name: escapeText(parameter.name),
      optional: flag(parameter.optional),
      rest: flag(parameter.rest),
      schema: unlessAny(parameter.schema),
    },
    content: escapeText(parameter.type),
  };
}

function textElement(tag: string, text: string | undefined): OutputElement[] {
  return text === undefined ? [] : [{ tag, content: escapeText(text) }];
}

function group(tag: string, content: readonly OutputElement[]): OutputElement[] {
  return content.length > 0 ? [{ tag, content }] : [];
}

function flag(value: boolean | undefined): "y" | undefined {
  return value ? "y" : undefined;
}

function list(names: readonly string[] | undefined): string | undefined {
  return names?.length ? escapeList(names) : undefined;
}

function unlessAny(schema: TypeSchema): TypeSchema | undefined {
  return Object.keys(schema).length > 0 ? schema : undefined;
}
