import type { XmlAttribute } from "../events.js";
import { isQualifiedName, nameOf, sameName, XML_NAMESPACE, XMLNS_NAMESPACE, type XmlName } from "../names.js";
import { Fault } from "./fault.js";
import { checkNameLength, MAX_ELEMENT_DEPTH, tooDeep } from "./limits.js";
import type { WrittenAttribute } from "./tokens.js";

/** All that one way of writing a name has meant. */
interface Spelling {
  readonly prefix: string | null;
  readonly localName: string;
  readonly meanings: Map<string | null, XmlName>;
  latest: XmlName | undefined;
}

/** A binding to put back when the element at `depth` ends. */
interface Shadowed {
  readonly depth: number;
  readonly prefix: string;
  readonly namespace: string | undefined;
}

/** Interned names are forgotten when they take about this many bytes. */
const MAX_INTERNED_BYTES = 4_000_000;
const BYTES_PER_NAME = 400;
/** Up to this many attributes, comparing each pair is quicker than a set. */
const FEW_ATTRIBUTES = 12;

/** Follows the namespaces in scope, and gives one object for each name. */
export class Namespaces {
  private depth = 0;
  private defaultNamespace: string | null = null;
  /** The default namespace has the prefix `""`. */
  private readonly bindings = new Map([["xml", XML_NAMESPACE]]);
  private readonly shadowed: Shadowed[] = [];
  private readonly spellings = new Map<string, Spelling>();
  private internedBytes = 0;

  /** Opens an element's scope, and resolves its attributes. */
  enter(written: readonly WrittenAttribute[]): XmlAttribute[] {
    if (++this.depth > MAX_ELEMENT_DEPTH) throw tooDeep();
    for (const { name, value } of written) {
      if (isDeclaration(name)) this.declare(name.slice("xmlns:".length), value);
    }
    const attributes = written.map(({ name, value }) => ({ name: this.attributeName(name), value }));
    if (attributes.length > 1) checkDistinct(attributes);
    return attributes;
  }

  leave(): void {
    const { shadowed } = this;
    while (shadowed.length > 0 && (shadowed[shadowed.length - 1] as Shadowed).depth === this.depth) {
      const { prefix, namespace } = shadowed.pop() as Shadowed;
      this.bind(prefix, namespace);
    }
    this.depth--;
  }

  elementName(written: string): XmlName {
    const spelling = this.spellingOf(written);
    const { prefix } = spelling;
    if (prefix === "xmlns") throw new Fault(`The element <${written}> cannot have the prefix xmlns. Use another.`);
    return this.interned(spelling, prefix === null ? this.defaultNamespace : this.namespaceOf(prefix));
  }

  private attributeName(written: string): XmlName {
    const spelling = this.spellingOf(written);
    if (isDeclaration(written)) return this.interned(spelling, XMLNS_NAMESPACE);
    return this.interned(spelling, spelling.prefix === null ? null : this.namespaceOf(spelling.prefix));
  }

  private namespaceOf(prefix: string): string {
    const namespace = this.bindings.get(prefix);
    if (namespace !== undefined) return namespace;
    throw new Fault(`The prefix "${prefix}" is not declared. Add xmlns:${prefix}="…" to this element or one above.`);
  }

  private declare(prefix: string, namespace: string): void {
    checkNameLength(namespace);
    if (prefix === "xmlns" || namespace === XMLNS_NAMESPACE) {
      throw new Fault(`The prefix xmlns and ${XMLNS_NAMESPACE} cannot be declared. Remove the declaration.`);
    }
    if ((prefix === "xml") !== (namespace === XML_NAMESPACE)) {
      throw new Fault(`The prefix xml, and only it, stands for ${XML_NAMESPACE}. Remove the declaration.`);
    }
    if (prefix !== "" && namespace === "") {
      throw new Fault(`xmlns:${prefix} is empty, which XML 1.0 does not allow. Give it a namespace, or remove it.`);
    }
    this.shadowed.push({ depth: this.depth, prefix, namespace: this.bindings.get(prefix) });
    this.bind(prefix, namespace);
  }

  private bind(prefix: string, namespace: string | undefined): void {
    if (namespace === undefined) this.bindings.delete(prefix);
    else this.bindings.set(prefix, namespace);
    if (prefix === "") this.defaultNamespace = namespace || null;
  }

  private spellingOf(written: string): Spelling {
    const known = this.spellings.get(written);
    if (known !== undefined) return known;
    checkNameLength(written);
    if (!isQualifiedName(written)) {
      throw new Fault(`"${written}" is not a valid name. A colon can only stand between a prefix and a name.`);
    }
    const name = detached(written);
    const colon = name.indexOf(":");
    const prefix = colon < 0 ? null : name.slice(0, colon);
    const spelling = { prefix, localName: name.slice(colon + 1), meanings: new Map(), latest: undefined };
    this.spellings.set(name, spelling);
    return spelling;
  }

  private interned(spelling: Spelling, namespace: string | null): XmlName {
    if (spelling.latest?.namespaceURI === namespace) return spelling.latest;
    spelling.latest = spelling.meanings.get(namespace) ?? this.newName(spelling, namespace);
    return spelling.latest;
  }

  private newName(spelling: Spelling, namespace: string | null): XmlName {
    const name = nameOf(spelling.prefix, spelling.localName, namespace === null ? null : detached(namespace));
    spelling.meanings.set(name.namespaceURI, name);
    this.internedBytes += BYTES_PER_NAME + 2 * (name.name.length + (namespace?.length ?? 0));
    if (this.internedBytes > MAX_INTERNED_BYTES) {
      this.spellings.clear();
      this.internedBytes = 0;
    }
    return name;
  }
}

function isDeclaration(name: string): boolean {
  return name[0] === "x" && (name === "xmlns" || name.startsWith("xmlns:"));
}

/** A copy, since a slice keeps the whole of its chunk alive. */
function detached(text: string): string {
  return Buffer.from(text).toString();
}

function checkDistinct(attributes: readonly XmlAttribute[]): void {
  const seen = attributes.length > FEW_ATTRIBUTES ? new Set<string>() : undefined;
  for (let index = 0; index < attributes.length; index++) {
    const { name } = attributes[index] as XmlAttribute;
    if (seen !== undefined && seen.add(`${name.localName} ${name.namespaceURI ?? ""}`).size > index) continue;
    for (let earlier = 0; earlier < index; earlier++) {
      const other = (attributes[earlier] as XmlAttribute).name;
      if (!sameName(name, other)) continue;
      const alias = other.name === name.name ? "" : `, once as ${other.name}`;
      throw new Fault(`The attribute ${name.name} is given twice${alias}. Remove one.`);
    }
  }
}
