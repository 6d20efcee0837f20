import type { EntityDeclaration } from "../../events.js";
import { Fault } from "../fault.js";
import { EXPANSION_ALLOWANCE, EXPANSION_FACTOR, EXPANSION_OVERHEAD, MAX_ENTITY_DEPTH, overLimit } from "../limits.js";
import { builtInText, partsOf } from "../references.js";
import { flattened, TextBuffer } from "../text-buffer.js";

/** The entities of a document, and the account of all that they and default attributes add to it. */
export class Entities {
  readonly general: Map<string, EntityDeclaration> = new Map();
  readonly parameters: Map<string, EntityDeclaration> = new Map();
  /** The external subset, if there is one. */
  externalSubset: string | undefined = undefined;
  /** The first reference to a parameter entity that could not be read. It may have overridden later declarations. */
  unreadReference: string | undefined = undefined;
  /** The references that are being expanded. */
  private readonly open: string[] = [];
  private added = 0;

  /** @param lengthRead How much of the document has been read. */
  constructor(private readonly lengthRead: () => number) {}

  get depth(): number {
    return this.open.length;
  }

  charge(length: number): void {
    this.added += length + EXPANSION_OVERHEAD;
    if (this.added <= EXPANSION_ALLOWANCE + EXPANSION_FACTOR * this.lengthRead()) return;
    const unit = `characters plus ${EXPANSION_FACTOR} times the length of the document so far`;
    const advice = "If the document is meant to grow so much, write them out in it.";
    throw overLimit("Entities and default attributes add more than", EXPANSION_ALLOWANCE, unit, advice);
  }

  /** Runs `read` on the replacement text of a reference, within the limits. */
  within(reference: string, text: string, read: (text: string) => void): void {
    if (this.open.includes(reference)) throw new Fault(`The entity ${reference} refers to itself. Break the cycle.`);
    if (this.open.length === MAX_ENTITY_DEPTH) {
      throw overLimit("Entities are nested deeper than", MAX_ENTITY_DEPTH, "levels", "Write some of them out.");
    }
    this.charge(text.length);
    this.open.push(reference);
    try {
      read(text);
    } catch (error) {
      if (error instanceof Fault && error.entity === undefined) {
        error.entity = reference;
        error.message = `In the entity ${reference}: ${error.message}`;
      }
      throw error;
    }
    this.open.pop();
  }

  expand(name: string, read: (text: string) => void): void {
    this.within(`&${name};`, this.textOf(name), read);
  }

  /** Replaces the references in an attribute's value as it is written, and turns its white space into spaces. */
  attributeValue(literal: string): string {
    const value = new TextBuffer();
    const append = (text: string): void => {
      if (text.includes("<")) throw new Fault('An attribute value cannot contain "<". Write &lt;.');
      for (const [part, isReference] of partsOf(text)) {
        const plain = isReference ? builtInText(part) : part.replace(/[\t\n\r]/g, " ");
        if (plain === undefined) this.expand(part, append);
        else value.add(plain);
      }
    };
    append(literal);
    return flattened(value.take());
  }

  private textOf(name: string): string {
    const entity = this.general.get(name);
    if (entity === undefined) throw new Fault(this.whyUndeclared(name));
    if (entity.value !== null) return entity.value;
    if (entity.notationName !== null) {
      throw new Fault(`The entity &${name}; is unparsed data. Name it in an attribute, without "&" and ";".`);
    }
    throw new Fault(
      `The entity &${name}; is external ("${entity.systemId}"), and nothing external is read. ` +
        "Put its text in the document, as xmllint --noent does.",
    );
  }

  private whyUndeclared(name: string): string {
    const start = `The entity &${name}; is not declared`;
    const remedy = `Write the character itself, or add <!ENTITY ${name} "…"> to the doctype`;
    if (this.unreadReference !== undefined) {
      const unread = `${this.unreadReference}, which is external or undeclared and so is not read`;
      return `${start} before ${unread}. ${remedy} before that, or expand it with xmllint --noent --loaddtd.`;
    }
    if (this.externalSubset === undefined) return `${start}. ${remedy}.`;
    const unread = `its external DTD ("${this.externalSubset}") is not read`;
    return `${start} in the document, and ${unread}. ${remedy}, or expand it with xmllint --noent --loaddtd.`;
  }
}
