import type { WrittenAttribute } from "../tokens.js";
import type { Entities } from "./entities.js";

interface AttributeList {
  /** For each declared attribute, whether its type is other than CDATA. */
  readonly isTokenized: Map<string, boolean>;
  readonly defaults: WrittenAttribute[];
}

/** What ATTLIST declarations do to start tags. Names are compared as they are written. */
export class AttributeLists {
  private readonly byElement = new Map<string, AttributeList>();

  constructor(private readonly entities: Entities) {}

  /** The first declaration of an attribute is the one that counts. */
  declare(element: string, name: string, isTokenized: boolean, value: string | undefined): void {
    const list: AttributeList = this.byElement.get(element) ?? { isTokenized: new Map(), defaults: [] };
    this.byElement.set(element, list);
    if (list.isTokenized.has(name)) return;
    list.isTokenized.set(name, isTokenized);
    if (value !== undefined) list.defaults.push({ name, value: isTokenized ? collapsed(value) : value });
  }

  /** Normalizes the values by their types, and adds the defaults. */
  apply(element: string, attributes: WrittenAttribute[]): void {
    const list = this.byElement.size === 0 ? undefined : this.byElement.get(element);
    if (list === undefined) return;
    for (const attribute of attributes) {
      if (list.isTokenized.get(attribute.name)) attribute.value = collapsed(attribute.value);
    }
    if (list.defaults.length === 0) return;
    const given = new Set(attributes.map(({ name }) => name));
    for (const attribute of list.defaults) {
      if (given.has(attribute.name)) continue;
      this.entities.charge(attribute.name.length + attribute.value.length);
      attributes.push(attribute);
    }
  }
}

function collapsed(value: string): string {
  return value.includes(" ") ? value.replace(/ +/g, " ").replace(/^ | $/g, "") : value;
}
