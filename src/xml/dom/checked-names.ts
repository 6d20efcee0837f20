import { isName, isQualifiedName, nameOf, XML_NAMESPACE, XMLNS_NAMESPACE, type XmlName } from "../names.js";
import { domException } from "./exceptions.js";

export function checkedName(given: string): string {
  const name = String(given);
  if (isName(name)) return name;
  throw domException("InvalidCharacterError", `${JSON.stringify(name)} is not an XML name.`);
}

export function checkedQualifiedName(given: string): string {
  const name = String(given);
  if (isQualifiedName(name)) return name;
  throw domException("InvalidCharacterError", `${JSON.stringify(name)} is not an XML name with at most one prefix.`);
}

/** The DOM takes an empty string for no namespace, and for no prefix. */
export function orNull(text: string | null | undefined): string | null {
  return text === null || text === undefined || text === "" ? null : String(text);
}

export function nameInNamespace(given: string | null, qualifiedName: string): XmlName {
  const namespace = orNull(given);
  const [first, second] = checkedQualifiedName(qualifiedName).split(":") as [string, string?];
  const name = second === undefined ? nameOf(null, first, namespace) : nameOf(first, second, namespace);
  const refuse = (rule: string): DOMException => domException("NamespaceError", `${name.name}: ${rule}.`);
  if (name.prefix !== null && namespace === null) throw refuse("a name with a prefix needs a namespace");
  if (name.prefix === "xml" && namespace !== XML_NAMESPACE) throw refuse(`the prefix xml means ${XML_NAMESPACE}`);
  if ((first === "xmlns") !== (namespace === XMLNS_NAMESPACE))
    throw refuse(`xmlns, and only it, is in ${XMLNS_NAMESPACE}`);
  return name;
}
