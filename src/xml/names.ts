/** The name of an element or an attribute. */
export interface XmlName {
  /** With its prefix. */
  readonly name: string;
  readonly prefix: string | null;
  readonly localName: string;
  readonly namespaceURI: string | null;
}

export const XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace";
export const XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/";
export const HTML_NAMESPACE = "http://www.w3.org/1999/xhtml";
export const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/** The contents of character classes for XML 1.0, fifth edition, less the colon. They need the flag `u`. */
export const NAME_START: string =
  "A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F" +
  "\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}";
export const NAME_REST: string = `\\u0300-\\u036F${NAME_START}\\-.0-9\\u00B7\\u203F-\\u2040`;

const NAME = new RegExp(`^[${NAME_START}:][${NAME_REST}:]*$`, "u");

export function nameOf(prefix: string | null, localName: string, namespaceURI: string | null): XmlName {
  return { name: prefix === null ? localName : `${prefix}:${localName}`, prefix, localName, namespaceURI };
}

export function isName(text: string): boolean {
  return NAME.test(text);
}

export function isQualifiedName(text: string): boolean {
  const parts = text.split(":");
  return parts.length <= 2 && parts.every(isName);
}

export function sameName(first: XmlName, second: XmlName): boolean {
  return first.localName === second.localName && first.namespaceURI === second.namespaceURI;
}

export function asciiLowerCase(text: string): string {
  return text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function asciiUpperCase(text: string): string {
  return text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}
