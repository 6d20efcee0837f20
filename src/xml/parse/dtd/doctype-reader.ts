import { type Position, positionsIn } from "../../../text/position.js";
import type { DoctypeDeclaration, EntityDeclaration, NotationDeclaration } from "../../events.js";
import { Fault } from "../fault.js";
import type { AttributeLists } from "./attribute-lists.js";
import type { Entities } from "./entities.js";
import { readAttributeType, readEntityValue, readExternalId, skipContentModel, withoutColon } from "./grammar.js";
import { Scanner } from "./scanner.js";

/** Reads a doctype, and enters what its internal subset declares in `entities` and `attributeLists`. */
export class DoctypeReader {
  private readonly notations = new Map<string, NotationDeclaration>();

  constructor(
    private readonly entities: Entities,
    private readonly attributeLists: AttributeLists,
    private readonly isStandalone: boolean,
  ) {}

  /** @param text What is between `<!DOCTYPE` and `>`, which starts at `start`. */
  read(text: string, start: Position): DoctypeDeclaration {
    const scanner = new Scanner(text);
    try {
      return this.doctype(scanner);
    } catch (error) {
      if (error instanceof Fault) {
        const { line, column } = positionsIn(text)(scanner.offset);
        error.position = { line: start.line + line - 1, column: line === 1 ? start.column + column - 1 : column };
      }
      throw error;
    }
  }

  /** XML has a parser ignore the entities and attribute lists that follow a parameter entity it has not read. */
  private get isHeeding(): boolean {
    return this.isStandalone || this.entities.unreadReference === undefined;
  }

  private doctype(scanner: Scanner): DoctypeDeclaration {
    scanner.expectSpace();
    const name = scanner.name();
    scanner.skipSpace();
    const id = scanner.isAtEnd || scanner.sees("[") ? undefined : readExternalId(scanner);
    this.entities.externalSubset = id?.systemId ?? undefined;
    scanner.skipSpace();
    let internalSubset: string | null = null;
    if (scanner.skip("[")) {
      const start = scanner.offset;
      this.declarations(scanner);
      internalSubset = scanner.text.slice(start, scanner.offset);
      scanner.expect("]");
      scanner.skipSpace();
    }
    if (!scanner.isAtEnd) throw scanner.expected('">"');
    const declared = { entities: [...this.entities.general.values()], notations: [...this.notations.values()] };
    return { name, publicId: id?.publicId ?? "", systemId: id?.systemId ?? "", internalSubset, ...declared };
  }

  private declarations(scanner: Scanner): void {
    for (scanner.skipSpace(); !scanner.isAtEnd && !scanner.sees("]"); scanner.skipSpace()) {
      if (scanner.skip("%")) this.parameterReference(scanner);
      else if (scanner.skip("<?")) skipInstruction(scanner);
      else if (scanner.skip("<!--")) {
        scanner.upTo("--");
        scanner.expect(">");
      } else this.declaration(scanner);
    }
  }

  private declaration(scanner: Scanner): void {
    const keyword = scanner.skipAny("<!ELEMENT", "<!ATTLIST", "<!ENTITY", "<!NOTATION");
    if (keyword === undefined) throw scanner.expected("<!ELEMENT, <!ATTLIST, <!ENTITY or <!NOTATION");
    scanner.expectSpace();
    if (keyword === "<!ATTLIST") this.attributeList(scanner);
    else if (keyword === "<!ENTITY") this.entity(scanner);
    else if (keyword === "<!NOTATION") this.notation(scanner);
    else {
      scanner.name();
      scanner.expectSpace();
      skipContentModel(scanner);
    }
    scanner.skipSpace();
    scanner.expect(">");
  }

  private parameterReference(scanner: Scanner): void {
    const name = scanner.name();
    scanner.expect(";");
    const reference = `%${name};`;
    const entity = this.entities.parameters.get(name);
    if (entity === undefined && this.isStandalone) {
      throw new Fault(`The entity ${reference} is not declared. Declare it before it is used.`);
    }
    if (entity === undefined || entity.value === null) {
      this.entities.unreadReference ??= reference;
      return;
    }
    this.entities.within(reference, entity.value, (text) => {
      const inner = new Scanner(text);
      this.declarations(inner);
      if (!inner.isAtEnd) throw inner.expected("a declaration");
    });
  }

  private attributeList(scanner: Scanner): void {
    const element = scanner.name();
    while (scanner.skipSpace() && !scanner.sees(">")) {
      const name = scanner.name();
      scanner.expectSpace();
      const isTokenized = readAttributeType(scanner);
      scanner.expectSpace();
      if (scanner.skip("#FIXED")) scanner.expectSpace();
      else if (scanner.skipAny("#REQUIRED", "#IMPLIED")) {
        if (this.isHeeding) this.attributeLists.declare(element, name, isTokenized, undefined);
        continue;
      }
      const literal = scanner.literal();
      if (this.isHeeding)
        this.attributeLists.declare(element, name, isTokenized, this.entities.attributeValue(literal));
    }
  }

  private entity(scanner: Scanner): void {
    const isParameter = scanner.skip("%");
    if (isParameter) scanner.expectSpace();
    const name = withoutColon(scanner.name());
    scanner.expectSpace();
    const value = scanner.isAtQuote ? readEntityValue(scanner) : null;
    const id = value === null ? readExternalId(scanner) : { publicId: null, systemId: null };
    let notationName: string | null = null;
    if (value === null && !isParameter && scanner.skipSpace() && scanner.skip("NDATA")) {
      scanner.expectSpace();
      notationName = scanner.name();
    }
    const entity: EntityDeclaration = { name, ...id, notationName, value };
    const declared = isParameter ? this.entities.parameters : this.entities.general;
    if (this.isHeeding && !declared.has(name)) declared.set(name, entity);
  }

  private notation(scanner: Scanner): void {
    const name = withoutColon(scanner.name());
    scanner.expectSpace();
    const id = readExternalId(scanner, true);
    if (!this.notations.has(name)) this.notations.set(name, { name, ...id });
  }
}

function skipInstruction(scanner: Scanner): void {
  if (withoutColon(scanner.name()).toLowerCase() === "xml") {
    throw new Fault("An XML declaration cannot be in the doctype. Remove it.");
  }
  if (scanner.skip("?>")) return;
  scanner.expectSpace();
  scanner.upTo("?>");
}
