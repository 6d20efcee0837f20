import type { XmlAttribute } from "../events.js";
import { isQualifiedName, nameOf, XML_NAMESPACE, XMLNS_NAMESPACE, type XmlName } from "../names.js";
import type { Place } from "./place.js";

/** A start tag in which every prefix is declared. */
export interface StartTag {
  readonly name: string;
  readonly attributes: readonly XmlAttribute[];
}

/** The prefix that an attribute declares, `""` for the default. `setAttribute("xmlns:p", …)` counts too. */
export function declaredPrefix({ name, namespaceURI }: XmlName): string | undefined {
  if (namespaceURI !== XMLNS_NAMESPACE && namespaceURI !== null) return undefined;
  return name === "xmlns" || name.startsWith("xmlns:") ? name.slice("xmlns:".length) : undefined;
}

/** The namespaces in force in the output. No prefix and no namespace are both `""`. */
export class Namespaces {
  private readonly bound = new Map([
    ["", ""],
    ["xml", XML_NAMESPACE],
  ]);
  private readonly shadowed: { depth: number; prefix: string; namespace: string | undefined }[] = [];

  /** @param dropsRepeats Whether to leave out a declaration that is already in force. */
  constructor(
    private readonly place: Place,
    private readonly dropsRepeats: boolean,
  ) {}

  /** Whether a tag declares nothing and needs nothing declared, as most do. */
  fits(element: XmlName, attributes: readonly XmlAttribute[]): boolean {
    if (this.bound.get(element.prefix ?? "") !== (element.namespaceURI ?? "") || isUnresolved(element)) return false;
    for (const { name } of attributes) {
      if (name.namespaceURI === null) {
        if (name.name === "xmlns" || isUnresolved(name)) return false;
      } else if (name.prefix === null || this.bound.get(name.prefix) !== name.namespaceURI) return false;
    }
    return true;
  }

  /** The element keeps its prefix, even against its own declaration. An attribute keeps its own if that is free. */
  declare(element: XmlName, attributes: readonly XmlAttribute[]): StartTag {
    const needed = new Map<string, string>();
    const declared = new Set<string>();
    for (const { name, value } of attributes) {
      const prefix = declaredPrefix(name);
      if (prefix === undefined) continue;
      needed.set(prefix, value);
      declared.add(prefix);
    }
    const own = this.resolved(element, needed);
    if (own.namespaceURI === XMLNS_NAMESPACE) this.place.refuse("the element", "xmlns is reserved. Rename it.");
    const ownPrefix = own.namespaceURI === XML_NAMESPACE ? "xml" : own.prefix;
    needed.set(ownPrefix ?? "", own.namespaceURI ?? "");

    const names = attributes.map(({ name }) =>
      declaredPrefix(name) === undefined ? this.resolved(name, needed) : name,
    );
    const named = names.map((name) => (declaredPrefix(name) === undefined ? this.prefixed(name, needed) : name));
    const written: XmlAttribute[] = [];
    for (const [prefix, namespace] of needed) {
      if (!declared.has(prefix) && this.bound.get(prefix) !== namespace) written.push(this.bind(prefix, namespace));
    }
    const seen = new Set<string>();
    for (const [index, name] of named.entries()) {
      const prefix = declaredPrefix(name);
      if (prefix === undefined) {
        const key = `${name.localName} ${name.namespaceURI ?? ""}`;
        if (seen.has(key)) this.place.refuse(`the attribute ${name.name}`, "the element has it twice. Remove one.");
        seen.add(key);
        written.push({ name, value: (attributes[index] as XmlAttribute).value });
      } else if (declared.delete(prefix)) {
        const namespace = needed.get(prefix) as string;
        if (!this.dropsRepeats || this.bound.get(prefix) !== namespace) written.push(this.bind(prefix, namespace));
      }
    }
    return { name: nameOf(ownPrefix, own.localName, null).name, attributes: written };
  }

  /** Forgets what the innermost open element declared. */
  leave(): void {
    const { shadowed, bound } = this;
    while (shadowed.length > 0 && shadowed[shadowed.length - 1]?.depth === this.place.depth) {
      const { prefix, namespace } = shadowed.pop() as (typeof shadowed)[number];
      if (namespace === undefined) bound.delete(prefix);
      else bound.set(prefix, namespace);
    }
  }

  /** `setAttribute("xlink:href", …)` and HTML's `<o:p>` leave a colon in the local name. It means what it would here. */
  private resolved(name: XmlName, needed: Map<string, string>): XmlName {
    if (!isUnresolved(name)) return name;
    const [prefix, localName] = name.name.split(":") as [string, string];
    const namespace = needed.get(prefix) ?? this.bound.get(prefix);
    if (!isQualifiedName(name.name)) this.place.refuse(`the name ${name.name}`, "a colon is out of place. Rename it.");
    if (!namespace) {
      this.place.refuse(`the name ${name.name}`, `its prefix has no namespace. Declare xmlns:${prefix}, or rename it.`);
    }
    needed.set(prefix, namespace);
    return nameOf(prefix, localName, namespace);
  }

  private prefixed(attribute: XmlName, needed: Map<string, string>): XmlName {
    const { prefix, localName, namespaceURI } = attribute;
    if (namespaceURI === null) return attribute;
    const keeps =
      prefix !== null && namespaceURI !== XML_NAMESPACE && (needed.get(prefix) ?? namespaceURI) === namespaceURI;
    const chosen = keeps ? prefix : this.prefixFor(namespaceURI, needed);
    needed.set(chosen, namespaceURI);
    return nameOf(chosen, localName, namespaceURI);
  }

  private prefixFor(namespace: string, needed: Map<string, string>): string {
    for (const [prefix, each] of needed) if (prefix !== "" && each === namespace) return prefix;
    for (const [prefix, each] of this.bound)
      if (prefix !== "" && each === namespace && !needed.has(prefix)) return prefix;
    let number = 1;
    while (needed.has(`ns${number}`) || this.bound.has(`ns${number}`)) number++;
    return `ns${number}`;
  }

  private bind(prefix: string, namespace: string): XmlAttribute {
    const name = prefix === "" ? nameOf(null, "xmlns", XMLNS_NAMESPACE) : nameOf("xmlns", prefix, XMLNS_NAMESPACE);
    const what = `the declaration ${name.name}="${namespace}"`;
    if (prefix === "xmlns" || namespace === XMLNS_NAMESPACE || (prefix === "xml") !== (namespace === XML_NAMESPACE)) {
      this.place.refuse(what, "the prefixes xml and xmlns and their namespaces are reserved. Remove it.");
    }
    if (prefix !== "" && namespace === "") this.place.refuse(what, "a prefix needs a namespace. Remove it.");
    this.shadowed.push({ depth: this.place.depth, prefix, namespace: this.bound.get(prefix) });
    this.bound.set(prefix, namespace);
    return { name, value: namespace };
  }
}

function isUnresolved(name: XmlName): boolean {
  return name.prefix === null && name.name.includes(":");
}
